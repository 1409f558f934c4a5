#include <stdint.h>

// What step.wye exports, in the same form.
int step_next(int64_t state, int64_t round, int64_t *result) {
    *result = state ^ round;
    return 0;
}

int64_t next(int64_t state, int64_t round) { return state ^ round; }
