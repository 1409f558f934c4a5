#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

int step_next(int64_t state, int64_t round, int64_t *result);

int main(int count, char **arguments) {
    int64_t state = 0;
    for (int64_t round = count > 1 ? atoll(arguments[1]) : 0; round > 0; round--) {
        if (step_next(state, round, &state) != 0) {
            return 1;
        }
    }
    printf("%" PRId64 "\n", state);
    return 0;
}
