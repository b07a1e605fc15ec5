// The helper's side of the component model's canonical ABI.
//
// A string or list is passed as an address and a length, and a handle as a number. A result that
// is larger than a number comes back through a last argument, laid out like the C struct.

#include "jhost.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define IMPORT(interface, name) \
    __attribute__((import_module("jhost:build/" interface "@1.0.0"), import_name(name)))
#define EXPORT(name) __attribute__((export_name("jhost:build/plugin@1.0.0#" name)))
#define STRING const char *, size_t
#define TEXT(text) (text), strlen(text)

// Any `result` or `option` that holds a handle, a string or bytes.
typedef struct {
    uint8_t tag;
    union {
        int32_t handle;
        jhost_bytes bytes;
    };
} variant;

typedef struct { variant *items; size_t count; } variants;

// The host allocates through this. The extra byte is the zero after each string.
__attribute__((export_name("cabi_realloc")))
void *cabi_realloc(void *old, size_t old_size, size_t alignment, size_t size) {
    (void)alignment;
    char *block = realloc(old_size > 0 ? old : NULL, size + 1);
    if (!block) abort();
    block[size] = 0;
    return block;
}

static void *allocate(size_t size) { return cabi_realloc(NULL, 0, 1, size); }

static void fail(const char *message) {
    jhost_emit(JHOST_ERROR, (jhost_diagnostic){.message = message});
}

static bool succeeded(variant result) {
    if (result.tag) fail(result.bytes.data);
    return !result.tag;
}

static const char *text_or_null(variant option) { return option.tag ? option.bytes.data : NULL; }

// --- Diagnostics and options

IMPORT("diagnostics", "[constructor]diagnostic") int32_t raw_diagnostic(int32_t, STRING);
IMPORT("diagnostics", "[method]diagnostic.locate")
void raw_locate(int32_t, STRING, uint32_t, uint32_t);
IMPORT("diagnostics", "[method]diagnostic.hint") void raw_hint(int32_t, STRING);
IMPORT("diagnostics", "[method]diagnostic.classify") void raw_classify(int32_t, int32_t);
IMPORT("diagnostics", "[method]diagnostic.key") void raw_key(int32_t, jhost_bytes *, size_t);
IMPORT("diagnostics", "[method]diagnostic.emit") void raw_emit(int32_t);
IMPORT("options", "property") void raw_property(STRING, variant *);

void jhost_emit(jhost_severity severity, jhost_diagnostic it) {
    int32_t diagnostic = raw_diagnostic(severity, TEXT(it.message));
    if (it.path) raw_locate(diagnostic, TEXT(it.path), it.line, it.column);
    if (it.hint) raw_hint(diagnostic, TEXT(it.hint));
    raw_emit(diagnostic);
}

// An error in jhost.toml, which the host shows at the key's line.
static void refuse_setting(const char *key, const char *message) {
    enum { CONFIGURATION = 1 };
    int32_t diagnostic = raw_diagnostic(JHOST_ERROR, TEXT(message));
    raw_classify(diagnostic, CONFIGURATION);
    raw_key(diagnostic, &(jhost_bytes){(char *)key, strlen(key)}, 1);
    raw_emit(diagnostic);
}

char *jhost_format(const char *format, ...) {
    va_list args;
    va_start(args, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, args);
    va_end(args);
    char *text = allocate(size);
    va_start(args, format);
    vsnprintf(text, size + 1, format, args);
    va_end(args);
    return text;
}

const char *jhost_property(const char *name) {
    variant value;
    raw_property(TEXT(name), &value);
    return text_or_null(value);
}

// --- Trees

IMPORT("trees", "[static]tree.empty") int32_t raw_empty(void);
IMPORT("trees", "[method]tree.files") void raw_files(int32_t, jhost_entries *);
IMPORT("trees", "[method]tree.subtree") void raw_subtree(int32_t, STRING, variant *);
IMPORT("trees", "[method]tree.read") void raw_read(int32_t, STRING, variant *);
IMPORT("trees", "[constructor]builder") int32_t raw_builder(void);
IMPORT("trees", "[method]builder.write") void raw_write(int32_t, STRING, STRING, variant *);
IMPORT("trees", "[method]builder.append") void raw_append(int32_t, STRING, STRING, variant *);
IMPORT("trees", "[method]builder.adopt")
void raw_adopt(int32_t, STRING, int32_t, STRING, variant *);
IMPORT("trees", "[method]builder.finish") void raw_finish(int32_t, variant *);

jhost_tree jhost_empty(void) { return (jhost_tree){raw_empty()}; }

jhost_entries jhost_files(jhost_tree tree) {
    jhost_entries files;
    raw_files(tree.handle, &files);
    return files;
}

jhost_tree jhost_subtree(jhost_tree tree, const char *path) {
    variant folder;
    raw_subtree(tree.handle, TEXT(path), &folder);
    return folder.tag ? (jhost_tree){folder.handle} : jhost_empty();
}

jhost_bytes jhost_read(jhost_tree tree, const char *path) {
    variant result;
    raw_read(tree.handle, TEXT(path), &result);
    return succeeded(result) ? result.bytes : (jhost_bytes){allocate(0), 0};
}

jhost_builder jhost_new_builder(void) { return (jhost_builder){raw_builder()}; }

void jhost_write(jhost_builder builder, const char *path, const void *data, size_t size) {
    variant result;
    raw_write(builder.handle, TEXT(path), data, size, &result);
    succeeded(result);
}

void jhost_append(jhost_builder builder, const char *path, const char *text) {
    variant result;
    raw_append(builder.handle, TEXT(path), TEXT(text), &result);
    succeeded(result);
}

void jhost_adopt(jhost_builder builder, const char *path, jhost_tree source, const char *from) {
    variant result;
    raw_adopt(builder.handle, TEXT(path), source.handle, TEXT(from), &result);
    succeeded(result);
}

jhost_tree jhost_finish(jhost_builder builder) {
    variant result;
    raw_finish(builder.handle, &result);
    return succeeded(result) ? (jhost_tree){result.handle} : jhost_empty();
}

// --- The context

IMPORT("tasks", "[method]context.config") void raw_config(int32_t, jhost_bytes *);
IMPORT("tasks", "[method]context.input") void raw_input(int32_t, STRING, variant *);
IMPORT("tasks", "[resource-drop]context") void raw_drop_context(int32_t);

jhost_tree jhost_input(jhost_context context, const char *name) {
    variant input;
    raw_input(context.handle, TEXT(name), &input);
    if (input.tag) return (jhost_tree){input.handle};
    fail(jhost_format("the input `%s` is not wired", name));
    return jhost_empty();
}

const char *jhost_config(jhost_context context) {
    jhost_bytes config;
    raw_config(context.handle, &config);
    return config.data;
}

// Reads the JSON string that follows any punctuation at `*json`; NULL if something else does.
// Each \u escape becomes the UTF-8 of its code unit.
static char *next_string(const char **json) {
    const char *at = *json + strspn(*json, "{,: \t\r\n");
    if (*at != '"') return NULL;
    char *text = allocate(strlen(at)), *end = text;
    for (at++; *at != '"'; at++) {
        if (*at != '\\') {
            *end++ = *at;
        } else if (*++at != 'u') {
            const char *letters = "bfnrt", *letter = strchr(letters, *at);
            *end++ = letter ? "\b\f\n\r\t"[letter - letters] : *at;
        } else {
            unsigned long unit = strtoul((char[]){at[1], at[2], at[3], at[4], 0}, NULL, 16);
            int extra = (unit >= 0x80) + (unit >= 0x800);
            *end++ = (char)((unsigned long)"\x00\xc0\xe0"[extra] | unit >> 6 * extra);
            while (extra-- > 0) *end++ = (char)(0x80 | (unit >> 6 * extra & 0x3f));
            at += 4;
        }
    }
    *end = 0;
    *json = at + 1;
    return text;
}

void jhost_settings(jhost_context context, jhost_setting *settings) {
    const char *json = jhost_config(context);
    for (const char *key; (key = next_string(&json));) {
        jhost_setting *setting = settings;
        while (setting->key && strcmp(setting->key, key) != 0) setting++;
        const char *value = setting->key ? next_string(&json) : NULL;
        if (!value) {
            refuse_setting(key, setting->key ? jhost_format("`%s` must be a string", key)
                                             : jhost_format("unknown key `%s`", key));
            return;
        }
        setting->value = value;
    }
}

// --- Graphs

IMPORT("graphs", "[method]graph.task") int32_t raw_task(int32_t, STRING, STRING);
IMPORT("graphs", "[method]graph.constant") void raw_constant(int32_t, STRING, int32_t);
IMPORT("graphs", "[method]graph.publish") void raw_publish(int32_t, STRING, STRING);
IMPORT("graphs", "[method]graph.output") void raw_output(int32_t, STRING);
IMPORT("graphs", "[resource-drop]graph") void raw_drop_graph(int32_t);
IMPORT("graphs", "[method]node.configure") void raw_configure(int32_t, STRING);
IMPORT("graphs", "[method]node.input")
void raw_wire(int32_t, STRING, STRING, jhost_bytes *, size_t);

jhost_node jhost_add(jhost_graph graph, const char *name, const char *task) {
    return (jhost_node){raw_task(graph.handle, TEXT(name), TEXT(task))};
}

void jhost_configure(jhost_node node, const char *json) { raw_configure(node.handle, TEXT(json)); }

void jhost_wire(jhost_node node, const char *name, const char *reference, const char *part) {
    jhost_bytes parts = {(char *)part, part ? strlen(part) : 0};
    raw_wire(node.handle, TEXT(name), TEXT(reference), &parts, part ? 1 : 0);
}

void jhost_constant(jhost_graph graph, const char *name, jhost_tree content) {
    raw_constant(graph.handle, TEXT(name), content.handle);
}

void jhost_publish(jhost_graph graph, const char *name, const char *reference) {
    raw_publish(graph.handle, TEXT(name), TEXT(reference));
}

void jhost_output(jhost_graph graph, const char *reference) {
    raw_output(graph.handle, TEXT(reference));
}

// --- Tools

IMPORT("tools", "[constructor]command") int32_t raw_command(STRING, STRING);
IMPORT("tools", "[method]command.args") void raw_args(int32_t, jhost_bytes *, size_t);
IMPORT("tools", "[method]command.mount") void raw_mount(int32_t, STRING, int32_t);
IMPORT("tools", "[method]command.collect") void raw_collect(int32_t, STRING);
IMPORT("tools", "run") void raw_run(int32_t *, size_t, variants *);
IMPORT("tools", "[method]outcome.exit-code") int32_t raw_exit_code(int32_t);
IMPORT("tools", "[method]outcome.stdout") void raw_stdout(int32_t, jhost_bytes *);
IMPORT("tools", "[method]outcome.stderr") void raw_stderr(int32_t, jhost_bytes *);
IMPORT("tools", "[method]outcome.collected") int32_t raw_collected(int32_t);

jhost_command jhost_new_command(const char *toolchain, const char *program) {
    return (jhost_command){raw_command(TEXT(toolchain), TEXT(program))};
}

void jhost_arg(jhost_command command, const char *arg) {
    raw_args(command.handle, &(jhost_bytes){(char *)arg, strlen(arg)}, 1);
}

void jhost_mount(jhost_command command, const char *path, jhost_tree content) {
    raw_mount(command.handle, TEXT(path), content.handle);
}

void jhost_collect(jhost_command command, const char *path) {
    raw_collect(command.handle, TEXT(path));
}

// The handle of an outcome or a conversation that could not be had. The host gives out no zero.
#define FAILED 0

static jhost_outcome no_outcome(void) {
    return (jhost_outcome){-1, {allocate(0), 0}, {allocate(0), 0}, jhost_empty(), FAILED};
}

static jhost_outcome outcome_of(variant result) {
    if (!succeeded(result)) return no_outcome();
    jhost_outcome outcome = {.exit_code = raw_exit_code(result.handle), .handle = result.handle};
    outcome.collected.handle = raw_collected(result.handle);
    raw_stdout(result.handle, &outcome.output);
    raw_stderr(result.handle, &outcome.errors);
    return outcome;
}

jhost_outcome jhost_run(jhost_command command) {
    variants results;
    raw_run(&command.handle, 1, &results);
    return outcome_of(results.items[0]);
}

// --- A tool's copy of the project

IMPORT("tools", "[method]command.project")
void raw_project(int32_t, jhost_bytes *, size_t, int32_t, jhost_bytes *, size_t);
IMPORT("tools", "[method]outcome.reads") void raw_reads(int32_t, jhost_read_files *);
IMPORT("tools", "[method]outcome.written") int32_t raw_written(int32_t);
IMPORT("tools", "[method]outcome.removed") void raw_removed(int32_t, jhost_paths *);
IMPORT("tools", "[method]outcome.replaced") void raw_replaced(int32_t, jhost_entries *);
IMPORT("tools", "[method]outcome.dropped") void raw_dropped(int32_t, jhost_paths *);

static jhost_paths paths_of(const char *const *texts) {
    jhost_paths paths = {0};
    while (texts && texts[paths.count]) paths.count++;
    paths.items = allocate(paths.count * sizeof(jhost_bytes));
    for (size_t i = 0; i < paths.count; i++) {
        paths.items[i] = (jhost_bytes){(char *)texts[i], strlen(texts[i])};
    }
    return paths;
}

void jhost_project(jhost_command command, const char *const *exclude, jhost_tree overlay,
                   const char *const *removed) {
    jhost_paths globs = paths_of(exclude), paths = paths_of(removed);
    raw_project(command.handle, globs.items, globs.count, overlay.handle, paths.items, paths.count);
}

jhost_read_files jhost_reads(jhost_outcome outcome) {
    jhost_read_files reads = {0};
    if (outcome.handle != FAILED) raw_reads(outcome.handle, &reads);
    return reads;
}

jhost_tree jhost_written(jhost_outcome outcome) {
    return outcome.handle == FAILED ? jhost_empty() : (jhost_tree){raw_written(outcome.handle)};
}

jhost_paths jhost_removed(jhost_outcome outcome) {
    jhost_paths paths = {0};
    if (outcome.handle != FAILED) raw_removed(outcome.handle, &paths);
    return paths;
}

jhost_entries jhost_replaced(jhost_outcome outcome) {
    jhost_entries files = {0};
    if (outcome.handle != FAILED) raw_replaced(outcome.handle, &files);
    return files;
}

jhost_paths jhost_dropped(jhost_outcome outcome) {
    jhost_paths paths = {0};
    if (outcome.handle != FAILED) raw_dropped(outcome.handle, &paths);
    return paths;
}

// --- Conversations

IMPORT("tools", "[method]command.start") void raw_start(int32_t, variant *);
IMPORT("tools", "[method]conversation.receive") void raw_receive(int32_t, variant *);
IMPORT("tools", "[method]conversation.send") void raw_send(int32_t, STRING);
IMPORT("tools", "[method]conversation.mount")
void raw_mount_more(int32_t, STRING, int32_t, variant *);
IMPORT("tools", "[method]conversation.reads") void raw_reads_so_far(int32_t, jhost_read_files *);
IMPORT("tools", "[method]conversation.finish") void raw_finish_conversation(int32_t, variant *);

jhost_conversation jhost_start(jhost_command command) {
    variant result;
    raw_start(command.handle, &result);
    return (jhost_conversation){succeeded(result) ? result.handle : FAILED};
}

const char *jhost_receive(jhost_conversation conversation) {
    variant message = {0};
    if (conversation.handle != FAILED) raw_receive(conversation.handle, &message);
    return text_or_null(message);
}

void jhost_send(jhost_conversation conversation, const char *text) {
    if (conversation.handle != FAILED) raw_send(conversation.handle, TEXT(text));
}

void jhost_mount_more(jhost_conversation conversation, const char *path, jhost_tree content) {
    if (conversation.handle == FAILED) return;
    variant result;
    raw_mount_more(conversation.handle, TEXT(path), content.handle, &result);
    succeeded(result);
}

jhost_read_files jhost_reads_so_far(jhost_conversation conversation) {
    jhost_read_files reads = {0};
    if (conversation.handle != FAILED) raw_reads_so_far(conversation.handle, &reads);
    return reads;
}

jhost_outcome jhost_finish_conversation(jhost_conversation conversation) {
    if (conversation.handle == FAILED) return no_outcome();
    variant result;
    raw_finish_conversation(conversation.handle, &result);
    return outcome_of(result);
}

// --- The environment and effects

IMPORT("environment", "variable") void raw_variable(STRING, variant *);
IMPORT("effects", "place") void raw_place(STRING, int32_t, STRING);
IMPORT("effects", "write") void raw_write_back(STRING, int32_t, STRING, int32_t);
IMPORT("effects", "print") void raw_print(STRING);

const char *jhost_variable(const char *name) {
    variant value;
    raw_variable(TEXT(name), &value);
    return text_or_null(value);
}

void jhost_place(const char *destination, jhost_tree content, const char *path) {
    raw_place(TEXT(destination), content.handle, TEXT(path));
}

void jhost_write_back(const char *path, const char *before, jhost_tree content) {
    raw_write_back(TEXT(path), before != NULL, before, before ? strlen(before) : 0, content.handle);
}

void jhost_print(const char *text) { raw_print(TEXT(text)); }

// --- Exports

typedef struct { jhost_bytes name; bool is_module; jhost_bytes summary; } offer;
typedef struct { offer *items; size_t count; } offers;

static jhost_bytes bytes_of(const char *text) { return (jhost_bytes){(char *)text, strlen(text)}; }

// The host asks only for tasks that were offered.
static const jhost_task *find_task(const char *name) {
    const jhost_task *task = jhost_tasks;
    while (strcmp(task->name, name) != 0) task++;
    return task;
}

EXPORT("offers") offers *export_offers(void) {
    static offers all;
    for (all.count = 0; jhost_tasks[all.count].name;) all.count++;
    all.items = allocate(all.count * sizeof(offer));
    for (size_t i = 0; i < all.count; i++) {
        jhost_task task = jhost_tasks[i];
        const char *summary = task.summary ? task.summary : "";
        all.items[i] = (offer){bytes_of(task.name), task.module != NULL, bytes_of(summary)};
    }
    return &all;
}

EXPORT("run-step") variant *export_run_step(const char *name, size_t size, int32_t context) {
    static variant result;
    (void)size;
    result.handle = find_task(name)->step((jhost_context){context}).handle;
    fflush(NULL);
    raw_drop_context(context);
    return &result;
}

EXPORT("expand-module")
variant *export_expand_module(const char *name, size_t size, int32_t context, int32_t graph) {
    static variant result;
    (void)size;
    find_task(name)->module((jhost_context){context}, (jhost_graph){graph});
    fflush(NULL);
    raw_drop_context(context);
    raw_drop_graph(graph);
    return &result;
}
