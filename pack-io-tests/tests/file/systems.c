/* Stands in for the C library's calls, which std makes and the library's fallbacks do not. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifdef REFUSAL
int fsync(int file) { errno = REFUSAL; return -1; }
int fdatasync(int file) { errno = REFUSAL; return -1; }
int flock(int file, int operation) { errno = REFUSAL; return -1; }
#else
/* Renames PATH.new to PATH between the opening of a file and its locking, as a save may. */
int flock(int file, int operation) {
    char from[4096];
    const char *path = getenv("PACK_IO_TEST_CHILD_FILE");
    if (path && snprintf(from, sizeof from, "%s.new", path) > 0) rename(from, path);
    return syscall(SYS_flock, file, operation);
}
#endif
