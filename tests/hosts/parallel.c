// Calls parallel.wye. The argument is how often it repeats the errors.

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "parallel.h"

#define CHECK(condition) ((condition) ? (void)0 : give_up(__LINE__, #condition))
#define FAILS(call, text) CHECK((call) == 70 && strstr(parallel_error(), text))

static pthread_barrier_t both_sides;
static parallel_Array_List_string *table;
static long rounds;

static void give_up(int line, const char *condition) {
    fprintf(stderr, "line %d: %s; the last error is: %s\n", line, condition, parallel_error());
    exit(1);
}

int64_t host_meet(int64_t side) {
    int64_t number;
    pthread_barrier_wait(&both_sides);
    CHECK(parallel_letters(1, &number) == 0 && number == 2);
    FAILS(parallel_size(table, -1, &number), "from inside `Par`");
    return side;
}

static void runs_on_two_threads(void) {
    int64_t number;
    CHECK(parallel_meet(&number) == 0 && number == 3);
}

static void *work(void *unused) {
    int64_t number;
    for (long round = 0; round < rounds; round++) {
        FAILS(parallel_first_error(round % 50 * 100, &number), "slow");
        FAILS(parallel_size(table, round * 37 % 700, &number), "division by zero");
        CHECK(parallel_size(table, -1, &number) == 0 && number == 2100);
        CHECK(parallel_letters(1000, &number) == 0 && number == 2900);
    }
    return unused;
}

int main(int count, char **arguments) {
    int64_t number;
    CHECK(count == 2 && setenv("WYE_STACK", "4M", 1) == 0);
    rounds = atol(arguments[1]);
    pthread_barrier_init(&both_sides, NULL, 2);
    CHECK(parallel_table(700, &table) == 0);
    runs_on_two_threads();
    FAILS(parallel_overflow(&number), "stack overflow");
    FAILS(parallel_count_to(3), "stop");

    pthread_t other;
    CHECK(pthread_create(&other, NULL, work, NULL) == 0);
    work(NULL);
    pthread_join(other, NULL);

    int status;
    runs_on_two_threads();
    if (fork() == 0) {
        runs_on_two_threads();
        _exit(0);
    }
    CHECK(wait(&status) > 0 && status == 0);
    runs_on_two_threads();
    parallel_free(table);
    return 0;
}
