# The C library on Windows, as far as Wine can show it: built by MinGW, and by clang in the mode of
# Microsoft's compiler. Microsoft's own compiler and headers are not used.
build_reference
export WINEPREFIX=$CI_WORK/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe="
trap 'wineserver --kill || true' EXIT
mingw=x86_64-w64-mingw32
same_bits() { wine "$1" | tr -d '\r' | diff - "$CI_WORK/reference/bits"; }

build_c tests/c windows $mingw-gcc -O1 -DCMAKE_SYSTEM_NAME=Windows \
    -DCMAKE_EXE_LINKER_FLAGS=-static -DCMAKE_CROSSCOMPILING_EMULATOR=wine
quietly wine wineboot --init
run_c_tests windows --exclude-regex altered_fields # that one needs the sanitizers to show much
same_bits "$CI_WORK/windows/print_bits.exe"

echo "The DLL exports the header's functions and nothing else, and a program can call it."
cd "$CI_WORK/windows/core"
diff <($mingw-objdump -p libpyhybrid.dll | grep -oP '^\s+\[ *\d+\] \K[a-zA-Z_]\w*$' | sort) \
    <(public_functions)
$mingw-gcc -I"$CHECKOUT/csrc/include" "$CHECKOUT/examples/c/minimize.c" -L. -lpyhybrid -o minimize.exe
wine minimize.exe | grep -F "f(1.0000, 1.0000) = 0.000000"

echo "clang-cl, with CMake's flags for MSVC and the few declarations of the C library that it needs."
clang_cl=$(dirname "$(realpath "$(PATH=/usr/bin:/bin command -v clang)")")/clang-cl
build_c "$CHECKOUT/csrc" clang-cl "$clang_cl" "/O2 /imsvc $CHECKOUT/.ci/msvc_headers /GS- /Gs1000000 /Zl" \
    -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY
