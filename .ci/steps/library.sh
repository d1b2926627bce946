# The C tests, then the library as its users get it: installed, and found from outside the checkout.
build_reference
run_c_tests reference

prefix=$CI_WORK/prefix
build_c csrc library gcc "-O3 -DNDEBUG" -DCMAKE_INSTALL_LIBDIR=lib
quietly cmake --install "$CI_WORK/library" --prefix "$prefix"

echo "The shared library exports the header's functions and nothing else."
diff <(nm -D --defined-only --just-symbols "$prefix/lib/libpyhybrid.so" | sort) \
    <(public_functions)

echo "The static library has only ph_ names, no mutable globals, and calls only what it may."
nm "$prefix/lib/libpyhybrid.a" | awk -f .ci/symbols.awk
size -A "$prefix/lib/libpyhybrid.a" |
    awk '/\(ex / { file = $1 } $1 ~ /^\.t?(data|bss)(\.rel(\.local)?)?$/ && $2 { print file, $0; found = 1 }
         END { exit found }'

cp -rT examples/c "$CI_WORK/examples"
cd "$CI_WORK/examples"
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig
strict="-Wall -Wextra -Wpedantic -Werror"
build_c . found gcc "$strict" -DCMAKE_CXX_FLAGS="$strict" -DCMAKE_PREFIX_PATH="$prefix"
for source in *.c *.cpp; do
    [[ $source == *.c ]] && compiler="cc -std=c99" || compiler="c++ -std=c++17"
    $compiler $strict "$source" $(pkg-config --cflags --libs pyhybrid) -o shared
    $compiler $strict -static "$source" $(pkg-config --static --cflags --libs pyhybrid) -o static
    expected=$(grep -oP '^.{0,3} Prints: \K.*?(?=( \*/)?$)' "$source")
    for program in "env LD_LIBRARY_PATH=$prefix/lib ./shared" ./static "../found/${source%.*}"; do
        printed=$($program)
        diff <(echo "$printed") <(echo "$expected")
    done
    echo "$source: $printed"
done
