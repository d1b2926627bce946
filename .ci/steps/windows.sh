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

echo "clang-cl gives the same bits on each SIMD level. It has CMake's flags, and MinGW's C library."
llvm=$(/usr/bin/clang -print-resource-dir)/../../../bin
# MinGW's headers define these well only for GCC.
cat >"$CI_WORK/for_clang_cl.h" <<END
#include <_mingw.h>
#undef __attribute__
#undef __MINGW_ATTRIB_NORETURN
#define __MINGW_ATTRIB_NORETURN __attribute__((noreturn))
#undef __MINGW_ATTRIB_DEPRECATED
#define __MINGW_ATTRIB_DEPRECATED
#include <math.h>
#undef NAN
#define NAN __builtin_nanf("")
#undef INFINITY
#define INFINITY __builtin_inff()
END
quietly cmake -S "$CHECKOUT/csrc" -B "$CI_WORK/clang-cl" -G Ninja -DCMAKE_SYSTEM_NAME=Windows \
    -DCMAKE_C_COMPILER="$llvm/clang-cl" -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY \
    -DCMAKE_BUILD_TYPE=None -DCMAKE_MSVC_RUNTIME_LIBRARY= \
    -DCMAKE_C_FLAGS="/O1 /WX /Zl /GS- /Gs1000000 -imsvc /usr/share/mingw-w64/include /FI$CI_WORK/for_clang_cl.h"
quietly cmake --build "$CI_WORK/clang-cl" --parallel 2 --target pyhybrid_static
$mingw-gcc -D__USE_MINGW_ANSI_STDIO -ffp-contract=off -I"$CHECKOUT/csrc/include" \
    "$CHECKOUT"/tests/c/{print_bits,problems}.c "$CI_WORK/clang-cl/pyhybrid_static.lib" \
    -Wl,--defsym,_fltused=0 -o clang-cl.exe
for level in baseline avx512; do
    PYHYBRID_SIMD=$level same_bits clang-cl.exe
done
