# The README's test command. Warnings are errors here, though not in a user's build.
time CFLAGS="-Wall -Wextra -Werror" quietly pip install ".[test]"
time pytest -n auto --dist loadfile
