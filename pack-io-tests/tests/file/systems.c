/* Stands in for the C library's calls, which std makes and the library's fallbacks do not. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/statfs.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifdef REFUSAL
int fsync(int file) { errno = REFUSAL; return -1; }
int fdatasync(int file) { errno = REFUSAL; return -1; }
int flock(int file, int operation) { errno = REFUSAL; return -1; }
#elif defined FIXED_MODE
/* A mount on which all files have one mode. */
int fchmod(int file, unsigned mode) { syscall(SYS_fchmod, file, FIXED_MODE); errno = EPERM; return -1; }
#elif defined SMB
/* There flock would keep readers out. */
int fstatfs(int file, struct statfs *system) { system->f_type = 0xFE534D42; return 0; }
int flock(int file, int operation) { abort(); }
#elif defined LOSES
/* Fails once for each PATH.lose, which has an offset and a length. The disk then has zeros there. */
int fdatasync(int file) {
    char order[4096];
    long offset, len;
    snprintf(order, sizeof order, "%s.lose", getenv("PACK_IO_TEST_CHILD_FILE"));
    FILE *text = fopen(order, "r");
    if (!text) return 0;
    if (fscanf(text, "%ld %ld", &offset, &len) != 2 || pwrite(file, calloc(len + 1, 1), len, offset) != len) abort();
    fclose(text);
    remove(order);
    errno = EIO;
    return -1;
}
#else
/* Renames PATH.new to PATH between the opening of a file and its locking, as a save may. */
int flock(int file, int operation) {
    char from[4096];
    const char *path = getenv("PACK_IO_TEST_CHILD_FILE");
    if (path && snprintf(from, sizeof from, "%s.new", path) > 0) rename(from, path);
    return syscall(SYS_flock, file, operation);
}
#endif
