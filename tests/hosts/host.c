// Calls parts.wye, and other.wye beside it. The argument is how often it repeats the errors.

#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "other.h"
#include "parts.h"

#define CHECK(condition) ((condition) ? (void)0 : give_up(__LINE__, #condition))
#define FAILS(call, text) CHECK((call) == 70 && strstr(parts_error(), text))

enum { THREADS = 4 };

static long rounds;
static parts_Shelf *common;

static void give_up(int line, const char *condition) {
    fprintf(stderr, "line %d: %s; the last error is: %s\n", line, condition, parts_error());
    exit(1);
}

static bool is_text(int status, char **text, const char *expected) {
    bool is_right = status == 0 && strcmp(*text, expected) == 0;
    parts_free(status == 0 ? *text : NULL);
    return is_right;
}

static void values_cross(void) {
    int64_t number;
    double real;
    bool truth;
    char *text;
    void *pointer;
    CHECK(strcmp(parts_error(), "") == 0);
    CHECK(parts_half(-8, &number) == 0 && number == -4);
    CHECK(parts_scale(1.5, true, &real) == 0 && real == 3);
    CHECK(parts_is_even(3, &truth) == 0 && !truth);
    CHECK(parts_nothing() == 0);
    CHECK(parts_next(&number, &pointer) == 0 && pointer == (char *)&number + 1);
    CHECK(is_text(parts_version(&text), &text, "1.0 é"));
    CHECK(is_text(parts_greet("Åsa", &text), &text, "Hello, Åsa"));
    CHECK(is_text(parts_variable("PARTS", &text), &text, "set"));
    CHECK(parts_sum(NULL, 0, &real) == 0 && real == 0);

    uint8_t *bytes;
    int64_t *squares;
    size_t length;
    CHECK(parts_bytes((const uint8_t *)"a\0\xff", 3, &bytes, &length) == 0);
    CHECK(length == 3 && memcmp(bytes, "\xff\0a", 3) == 0);
    CHECK(parts_list(40000, &squares, &length) == 0 && length == 40000);
    CHECK(parts_pick(squares, length, 300, &number) == 0 && number == 90000);
    parts_free(bytes);
    parts_free(squares);
}

static void errors_are_statuses(void) {
    int64_t number = 7;
    double real;
    char *text;
    FAILS(parts_divide(1, 0, &number), "division by zero\n  at parts.wye:");
    FAILS(parts_half(3, &number), "`half` requires n % 2 == 0");
    FAILS(parts_pick(&number, 1, 1, &number), "`pick` requires 0 <= i && i < Array.length xs");
    FAILS(parts_half(2, NULL), "the pointer for the result is null");
    FAILS(parts_greet(NULL, &text), "the argument `name` is a null pointer");
    FAILS(parts_greet("\xc3", &text), "the argument `name` is not valid UTF-8");
    FAILS(parts_sum(NULL, 1, &real), "the argument `xs` is a null pointer");
    FAILS(parts_sum(&real, (size_t)-1, &real), "impossible length");
    FAILS(parts_with_nul(&text), "NUL");
    FAILS(parts_leave(), "cannot end the process");
    FAILS(parts_depth(-1, &number), "stack overflow");
    CHECK(number == 7);
    CHECK(parts_depth(20000, &number) == 0 && number == 20000);

    bool truth;
    int first_free = dup(0);
    close(first_free);
    FAILS(parts_choke("parts.wye", &truth), "## What the hosts");
    CHECK(dup(0) == first_free);
    close(first_free);

    const int signals[] = {SIGSEGV, SIGBUS, SIGPIPE, SIGXFSZ};
    for (int index = 0; index < 4; index++) {
        CHECK(signal(signals[index], SIG_DFL) == SIG_DFL);
    }
}

static void handles_are_checked(void) {
    parts_Shelf *shelf;
    parts_Tuple_int *pair;
    other_List_int *foreign;
    char *text;
    CHECK(parts_new_pair(&pair) == 0 && parts_new_shelf(3, &shelf) == 0);
    CHECK(other_range(3, &foreign) == 0);
    FAILS(parts_describe((parts_Shelf *)pair, &text), "is a handle of another type");
    FAILS(parts_describe((parts_Shelf *)foreign, &text), "is no handle of this library");
    FAILS(parts_describe(NULL, &text), "is a null pointer");
    parts_free(shelf);
    FAILS(parts_describe(shelf, &text), "has been freed");
    parts_free(pair);
    other_free(foreign);
}

#ifdef __cplusplus
extern "C"
#endif
int64_t host_double(int64_t n) {
    int64_t half;
    parts_Shelf *longer;
    FAILS(parts_spoil(common, 40000, &half), "division by zero");
    CHECK(parts_put("inner", common, &longer) == 0);
    parts_free(longer);
    CHECK(parts_half(4 * n, &half) == 0);
    return half;
}

static void calls_nest(void) {
    int64_t number;
    CHECK(parts_through_host(5, &number) == 0 && number == 11);
    CHECK(parts_through_host_with(common, 5, &number) == 0 && number == 10);
}

// Most of these calls fail, while handles that share their cells are held.
static void *work(void *argument) {
    const char *name = (const char *)argument;
    char expected[64];
    char *text;
    int64_t number;
    parts_Shelf *own;
    CHECK(parts_put(name, common, &own) == 0);
    snprintf(expected, sizeof expected, "%s é.end 3006 501", name);
    for (long round = 0; round < rounds; round++) {
        FAILS(round % 2 ? parts_wasteful(8, &number) : parts_spoil(own, 8, &number), "by zero");
        if (round % 64 == 0) {
            CHECK(is_text(parts_square(12, &text), &text, "144!"));
            CHECK(is_text(parts_describe(own, &text), &text, expected));
            CHECK(other_fail(name) == 70 && strncmp(other_error(), name, strlen(name)) == 0);
        }
    }
    parts_free(own);
    return NULL;
}

static long resident_kilobytes(void) {
    long pages = 0;
    FILE *status = fopen("/proc/self/statm", "r");
    CHECK(status && fscanf(status, "%*s %ld", &pages) == 1);
    fclose(status);
    return pages * (sysconf(_SC_PAGESIZE) / 1024);
}

static void threads_share_it(void) {
    static const char *const names[THREADS] = {"north", "east", "south", "west"};
    pthread_t threads[THREADS - 1];
    pthread_attr_t small_stack;
    pthread_attr_init(&small_stack);
    pthread_attr_setstacksize(&small_stack, 256 << 10);
    for (int index = 1; index < THREADS; index++) {
        CHECK(pthread_create(&threads[index - 1], &small_stack, work, (void *)names[index]) == 0);
    }
    work((void *)names[0]);
    for (int index = 1; index < THREADS; index++) {
        pthread_join(threads[index - 1], NULL);
    }
}

int main(int count, char **arguments) {
    CHECK(count == 2 && setenv("PARTS", "set", 1) == 0 && setenv("WYE_STACK", "4M", 1) == 0);
    rounds = atol(arguments[1]) / THREADS;
    signal(SIGPIPE, SIG_DFL);
    signal(SIGXFSZ, SIG_DFL);
    values_cross();
    errors_are_statuses();
    handles_are_checked();
    CHECK(parts_new_shelf(500, &common) == 0);
    calls_nest();

    long before = resident_kilobytes();
    threads_share_it();
    fprintf(stderr, "%ld\n", resident_kilobytes() - before);
    parts_free(common);

    printf("one\n");
    CHECK(parts_say("two") == 0);
    printf("three\n");
    return 0;
}
