// An ordinary program that knows nothing of jhost. Its name says what it is to do.

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static void copy(const char *path, FILE *to) {
    FILE *from = fopen(path, "r");
    for (int byte; (byte = fgetc(from)) != EOF;) fputc(byte, to);
    fclose(from);
}

// Writes down its arguments, its configuration and all that it can tell about its input.
static void survey(char **args) {
    FILE *report = fopen("/tmp/report", "w");
    while (*++args) fprintf(report, "arg %s\n", *args);
    copy("/config.json", report);
    sleep(86400);
    fprintf(report, "\ntime %lld, home %s\n", (long long)time(NULL),
            getenv("HOME") ? "set" : "unset");
    DIR *folder = opendir("in/texts");
    for (struct dirent *entry; (entry = readdir(folder));) {
        if (entry->d_name[0] == '.') continue;
        struct stat status;
        fstatat(dirfd(folder), entry->d_name, &status, 0);
        fprintf(report, "%s: %lld bytes, time %lld, inode %lld\n", entry->d_name,
                (long long)status.st_size, (long long)status.st_mtime, (long long)status.st_ino);
    }
    fclose(report);
    mkdir("/out/deep", 0777);
    rename("/tmp/report", "/out/deep/report.txt");
    report = fopen("/out/deep/report.txt", "a");
    copy("/in/texts/b.txt", report);
    fclose(report);
}

static void attempt(const char *what, int result) {
    printf("%s: %s\n", what, result < 0 ? strerror(errno) : "done");
}

static void stray(void) {
    attempt("overwrite", open("/in/texts/a.txt", O_WRONLY | O_TRUNC));
    attempt("delete", unlink("/in/texts/a.txt"));
    attempt("move", rename("/in/texts/a.txt", "/out/a.txt"));
    attempt("create", open("/beside.txt", O_WRONLY | O_CREAT));
    attempt("link", link("/in/texts/a.txt", "/out/hard"));
    attempt("symlink", symlink("../in/texts/a.txt", "/out/soft"));
    attempt("climb", open("/in/texts/../../../jhost.toml", O_RDONLY));
}

static void flood(FILE *file, long blocks) {
    static char block[1 << 16];
    memset(block, '.', sizeof block);
    while (blocks-- > 0) fwrite(block, 1, sizeof block, file);
}

int main(int count, char **args) {
    (void)count;
    const char *name = args[0];
    if (strcmp(name, "survey") == 0) {
        survey(args);
    } else if (strcmp(name, "stray") == 0) {
        stray();
    } else if (strcmp(name, "fill") == 0) {
        flood(fopen("/out/large", "w"), 1000);
    } else if (strcmp(name, "chatter") == 0) {
        fputs("first words", stderr);
        flood(stderr, 100);
        fputs("last words", stderr);
        return 3;
    } else if (strcmp(name, "doze") == 0) {
        for (;;) sleep(1);
    } else if (strcmp(name, "reread") == 0) {
        static char block[4 << 20];
        for (int file = open("/in/texts/large", O_RDONLY);;) pread(file, block, sizeof block, 0);
    }
    exit(0);
}
