#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

int64_t next(int64_t state, int64_t round);

int main(int count, char **arguments) {
    int64_t state = 0;
    for (int64_t round = count > 1 ? atoll(arguments[1]) : 0; round > 0; round--) {
        state = next(state, round);
    }
    printf("%" PRId64 "\n", state);
    return 0;
}
