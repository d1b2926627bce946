# Reads nm's listing of the static library, and fails on a name that it should not define or call.
# Of libm it may call only what is exactly rounded, as the rest differs between platforms.
BEGIN {
    system_calls = "calloc|malloc|realloc|free|getenv|clock_gettime|v?snprintf|(mem|str)[a-z]+"
    exact_math = "sqrt|fabs|floor|ceil|round|trunc|rint|nearbyint|fmin|fmax|fmod|copysign|" \
                 "ldexp|scalbn|frexp|ilogb|nextafter"
    allowed = "^(ph_.*|_.*|" system_calls "|" exact_math ")$"
}
NF == 2 && $2 !~ allowed { print "calls " $2; failed = 1 }
NF == 3 && $2 ~ /[A-Z]/ && $3 !~ /^ph_/ { print "defines " $3; failed = 1 }
END { exit failed }
