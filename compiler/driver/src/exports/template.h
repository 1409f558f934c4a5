#ifndef $GUARD
#define $GUARD

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/*
 * Each function gives 0, or else 70 after a run-time error, and then leaves its result as it was.
 * Strings are UTF-8. Arguments are only read, and only during the call. Any thread may call.
 */

$DECLARATIONS
/** The text of this thread's last error. It lasts until the thread's next. */
const char *$ERROR(void);

/** Releases a string, an array or a handle that a function has given. It ignores NULL. */
void $FREE(void *result);

#ifdef __cplusplus
}
#endif

#endif
