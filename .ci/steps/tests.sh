# The README's test command. Warnings are errors here, though not in a user's build.
CFLAGS="-Wall -Wextra -Werror" pip install -q ".[test]"
pytest
