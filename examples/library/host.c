// wyec build stats.wye --emit staticlib && cc host.c libstats.a -o host

#include <inttypes.h>
#include <stdio.h>

#include "stats.h"

int main(void) {
    const double xs[] = {4, 1, 2.5};
    double mean;
    if (stats_mean(xs, 3, &mean) == 0) {
        printf("mean %g\n", mean);
    }
    if (stats_mean(xs, 0, &mean) != 0) {
        printf("error: %s\n", stats_error());
    }

    double *sorted;
    size_t length;
    if (stats_sorted(xs, 3, &sorted, &length) == 0) {
        printf("least %g of %zu\n", sorted[0], length);
        stats_free(sorted);
    }

    stats_Tally *empty = NULL;
    stats_Tally *tally = NULL;
    int64_t count;
    if (stats_new_tally(&empty) == 0 && stats_add_words("to be or not to be", empty, &tally) == 0 &&
        stats_count("be", tally, &count) == 0) {
        printf("be %" PRId64 "\n", count);
    }
    stats_free(empty);
    stats_free(tally);
    return 0;
}
