// Turns each table NAME.csv into a Java enum NAME.
//
// usage: generate PACKAGE TABLES SOURCES
//
// The first row declares the fields, as in `name,int code,String reason`. Each other row is a
// constant. Values are not quoted, so they cannot hold commas.

#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_COLUMNS = 64 };

typedef struct { char *cells[MOST_COLUMNS]; int count; } Row;
typedef struct { FILE *file; const char *name; int line; } Table;

static _Noreturn void die(const char *format, ...) {
    va_list args;
    va_start(args, format);
    vfprintf(stderr, format, args);
    exit(1);
}

static char *join(const char *folder, const char *name, const char *extension) {
    char *path;
    if (asprintf(&path, "%s/%s%s", folder, name, extension) < 0) die("out of memory");
    return path;
}

static FILE *open_file(const char *path, const char *mode) {
    FILE *file = fopen(path, mode);
    if (!file) die("%s: %s", path, strerror(errno));
    return file;
}

// Skips blank lines. At the end of the table, the row has no cells.
static Row next_row(Table *table) {
    Row row = {0};
    char *line = NULL;
    for (size_t size = 0; !row.count && getline(&line, &size, table->file) > 0;) {
        table->line++;
        line[strcspn(line, "\r\n")] = 0;
        for (char *rest = *line ? line : NULL; rest;) {
            if (row.count == MOST_COLUMNS) die("%s:%d: too many columns", table->name, table->line);
            row.cells[row.count++] = strsep(&rest, ",");
        }
    }
    return row;
}

static void write_value(FILE *java, const char *field, const char *value) {
    if (strncmp(field, "String ", strlen("String ")) != 0) {
        fputs(value, java);
        return;
    }
    fputc('"', java);
    for (; *value; value++) fprintf(java, strchr("\"\\", *value) ? "\\%c" : "%c", *value);
    fputc('"', java);
}

static void write_constants(FILE *java, Table *table, const Row *fields) {
    for (Row row; (row = next_row(table)).count;) {
        if (row.count != fields->count) {
            die("%s:%d: expected %d values, found %d", table->name, table->line, fields->count,
                row.count);
        }
        fprintf(java, "    %s(", row.cells[0]);
        for (int i = 1; i < row.count; i++) {
            fputs(i > 1 ? ", " : "", java);
            write_value(java, fields->cells[i], row.cells[i]);
        }
        fputs("),\n", java);
    }
    fputs("    ;\n\n", java);
}

static void write_members(FILE *java, const char *name, const Row *fields) {
    for (int i = 1; i < fields->count; i++) {
        fprintf(java, "    public final %s;\n", fields->cells[i]);
    }
    fprintf(java, "\n    %s(", name);
    for (int i = 1; i < fields->count; i++) {
        fprintf(java, "%s%s", i > 1 ? ", " : "", fields->cells[i]);
    }
    fputs(") {\n", java);
    for (int i = 1; i < fields->count; i++) {
        const char *field = strrchr(fields->cells[i], ' ') + 1;
        fprintf(java, "        this.%s = %s;\n", field, field);
    }
    fputs("    }\n", java);
}

static void generate(const char *package, const char *tables, const char *file,
                     const char *folder) {
    const char *extension = strrchr(file, '.');
    if (!extension || strcmp(extension, ".csv") != 0) die("%s: a table's name ends in .csv", file);
    const char *name = strndup(file, (size_t)(extension - file));
    Table table = {open_file(join(tables, file, ""), "r"), file, 0};
    Row fields = next_row(&table);
    for (int i = 1; i < fields.count; i++) {
        const char *field = fields.cells[i];
        if (!strchr(field, ' ')) die("%s:%d: `%s` needs a type", file, table.line, field);
    }
    FILE *java = open_file(join(folder, name, ".java"), "w");
    fprintf(java, "package %s;\n\npublic enum %s {\n", package, name);
    write_constants(java, &table, &fields);
    write_members(java, name, &fields);
    fputs("}\n", java);
    fclose(java);
    fclose(table.file);
}

static const char *create_package_folder(const char *sources, const char *package) {
    const char *folder = sources;
    mkdir(folder, 0777);
    for (char *rest = strdup(package); rest;) {
        folder = join(folder, strsep(&rest, "."), "");
        mkdir(folder, 0777);
    }
    return folder;
}

int main(int count, char **args) {
    if (count != 4) die("usage: %s PACKAGE TABLES SOURCES", args[0]);
    const char *package = args[1], *tables = args[2];
    const char *folder = create_package_folder(args[3], package);
    DIR *listing = opendir(tables);
    if (!listing) die("%s: %s", tables, strerror(errno));
    for (struct dirent *entry; (entry = readdir(listing));) {
        if (entry->d_name[0] != '.') generate(package, tables, entry->d_name, folder);
    }
    return 0;
}
