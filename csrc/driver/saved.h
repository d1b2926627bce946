/* Saved state. Every format version has the same envelope:
 *
 *   "PYHYBRID", the format version in 4 bytes, the size of the whole in 8 bytes
 *   records (see base/layout.c)
 *   the CRC-32 of zlib over all that comes before it, in 4 bytes
 *
 * In format 2 the records are a ledger: each has a name and a type, a reader skips those that it
 * does not know, and one that is missing has its default. So records can be added, but none may
 * ever change its meaning. They hold what is the user's: the settings, the tallies and the points.
 *
 * Those whose names begin with "state" belong to the search, and are read only by the revision of
 * the method that wrote them. Any other starts the method again from the ledger's points. */
#ifndef PH_SAVED_H
#define PH_SAVED_H

#include "driver/optimizer.h"

#define PH_NAME_SIZE 32 /* of a method's name, padded with zeros */

static inline uint64_t ph_stored_number(const unsigned char *bytes, size_t size)
{
    uint64_t number = 0;
    for (size_t i = 0; i < size; i++)
        number |= (uint64_t)bytes[i] << 8 * i;
    return number;
}

/* saved_settings.c. Reading creates a handle, which the caller destroys, and starts its run. */
void ph_write_settings(ph_optimizer *optimizer, ph_layout *ledger);
ph_status ph_read_settings(ph_optimizer **optimizer, ph_layout *ledger);

/* saved_results.c */
void ph_describe_tallies(ph_optimizer *optimizer, ph_layout *ledger);
void ph_write_points(ph_optimizer *optimizer, ph_layout *ledger);
ph_status ph_start_from_points(ph_optimizer *optimizer, ph_layout ledger);

/* saved_format_1.c: writes the ledger that these records amount to, or returns false. */
bool ph_translate_format_1(const unsigned char *records, size_t size, ph_layout *ledger);

#endif
