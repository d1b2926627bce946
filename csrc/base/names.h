/* Names as users type them. */
#ifndef PH_NAMES_H
#define PH_NAMES_H

#include <stdbool.h>

/* The next letter that matters, in lower case whatever the locale. */
static inline char ph_next_letter(const char **text)
{
    while (**text == '-' || **text == '_')
        ++*text;
    const char letter = *(*text)++;
    return letter >= 'A' && letter <= 'Z' ? (char)(letter - 'A' + 'a') : letter;
}

/* Case, '-' and '_' do not matter. */
static inline bool ph_same_name(const char *a, const char *b)
{
    for (;;) {
        const char letter = ph_next_letter(&a);
        if (letter != ph_next_letter(&b))
            return false;
        if (!letter)
            return true;
    }
}

#endif
