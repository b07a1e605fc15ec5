// Write jhost plug-ins in C. jhost compiles and links this helper with every plug-in that
// includes it; a plug-in imports only the capabilities that it calls.
//
// An instance runs one task and is then thrown away, so nothing returned here needs freeing.
// A call that fails reports the error, which fails the task, and returns an empty value.

#ifndef JHOST_H
#define JHOST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct { int32_t handle; } jhost_tree;
typedef struct { int32_t handle; } jhost_builder;
typedef struct { int32_t handle; } jhost_context;
typedef struct { int32_t handle; } jhost_graph;
typedef struct { int32_t handle; } jhost_node;
typedef struct { int32_t handle; } jhost_command;
typedef struct { int32_t handle; } jhost_conversation;

// Bytes from the host are followed by a zero, so text can be used as a C string.
typedef struct { char *data; size_t size; } jhost_bytes;

// --- Tasks. Define `jhost_tasks`, and end it with an entry that has no name.

typedef struct {
    const char *name;
    const char *summary;
    // One of these two.
    jhost_tree (*step)(jhost_context context);
    void (*module)(jhost_context context, jhost_graph graph);
} jhost_task;

extern const jhost_task jhost_tasks[];

jhost_tree jhost_input(jhost_context context, const char *name);
// The configuration, as JSON.
const char *jhost_config(jhost_context context);

typedef struct { const char *key; const char *value; } jhost_setting;
// For a configuration that holds only strings: replaces each value that it gives. The list ends
// with an entry that has no key, and any other key is an error.
void jhost_settings(jhost_context context, jhost_setting *settings);

// --- Trees. Paths are relative and separated by `/`.

typedef struct {
    jhost_bytes path;
    bool is_folder;
    uint64_t size;
    jhost_bytes digest;
} jhost_entry;

typedef struct { jhost_entry *items; size_t count; } jhost_entries;

jhost_tree jhost_empty(void);
// Every file at any depth, sorted by path.
jhost_entries jhost_files(jhost_tree tree);
// The folder at a path; the empty tree if there is none.
jhost_tree jhost_subtree(jhost_tree tree, const char *path);
jhost_bytes jhost_read(jhost_tree tree, const char *path);

jhost_builder jhost_new_builder(void);
void jhost_write(jhost_builder builder, const char *path, const void *data, size_t size);
// Adds text to the end of a file, which is created if need be.
void jhost_append(jhost_builder builder, const char *path, const char *text);
// Takes over a file or folder without reading it.
void jhost_adopt(jhost_builder builder, const char *path, jhost_tree source, const char *from);
jhost_tree jhost_finish(jhost_builder builder);

// --- Graphs

// Adds a step or module: `plugin:task`, or `task` for one of this plug-in's.
jhost_node jhost_add(jhost_graph graph, const char *name, const char *task);
void jhost_configure(jhost_node node, const char *json);
// Wires an input. Unless `part` is NULL, it holds only that file or folder.
void jhost_wire(jhost_node node, const char *name, const char *reference, const char *part);
void jhost_constant(jhost_graph graph, const char *name, jhost_tree content);
void jhost_publish(jhost_graph graph, const char *name, const char *reference);
void jhost_output(jhost_graph graph, const char *reference);

// --- Diagnostics and options

typedef enum { JHOST_ERROR, JHOST_WARNING, JHOST_NOTE, JHOST_DETAIL } jhost_severity;

// All but the message are optional. Lines and columns count from 1.
typedef struct {
    const char *message;
    const char *path;
    uint32_t line, column;
    const char *hint;
} jhost_diagnostic;

void jhost_emit(jhost_severity severity, jhost_diagnostic diagnostic);
// Like sprintf, into a new string.
__attribute__((format(printf, 1, 2))) char *jhost_format(const char *format, ...);
// The value of `-D name=value`, or NULL.
const char *jhost_property(const char *name);

// --- The `tools` grant. In arguments, `${in}` and `${work}` stand for the tool's folders.

typedef struct {
    int32_t exit_code;
    jhost_bytes output, errors;
    jhost_tree collected;
    int32_t handle;
} jhost_outcome;

jhost_command jhost_new_command(const char *toolchain, const char *program);
void jhost_arg(jhost_command command, const char *arg);
// Shows a tree read-only at `${in}/path`.
void jhost_mount(jhost_command command, const char *path, jhost_tree content);
// Creates the folder `${work}/path`, and returns what it holds afterwards at that path.
void jhost_collect(jhost_command command, const char *path);
jhost_outcome jhost_run(jhost_command command);

// Puts a private, writable copy of the project at `${work}/project`: the `project` grant. It lacks
// the `exclude` globs and the `removed` paths, and has `overlay` laid over it. Each list ends with
// NULL, or is NULL.
void jhost_project(jhost_command command, const char *const *exclude, jhost_tree overlay,
                   const char *const *removed);

typedef struct { jhost_bytes *items; size_t count; } jhost_paths;
// Unless it `is_observed`, all files count as read.
typedef struct { bool is_observed; jhost_entries files; } jhost_read_files;

// The files of `${work}/project` that were read, as they were at the start.
jhost_read_files jhost_reads(jhost_outcome outcome);
// Its files that are new or changed, and its new folders.
jhost_tree jhost_written(jhost_outcome outcome);
// Its files and folders that are gone.
jhost_paths jhost_removed(jhost_outcome outcome);
// What the written and removed files were at the start.
jhost_entries jhost_replaced(jhost_outcome outcome);
// The links and special files made there, which no tree can hold.
jhost_paths jhost_dropped(jhost_outcome outcome);

// Starts a tool, to exchange messages with it. Unless it is finished, it is ended with the task.
jhost_conversation jhost_start(jhost_command command);
// Waits for the tool's next message; NULL once the tool has ended.
const char *jhost_receive(jhost_conversation conversation);
void jhost_send(jhost_conversation conversation, const char *text);
// Adds files below `${in}/path`.
void jhost_mount_more(jhost_conversation conversation, const char *path, jhost_tree content);
jhost_read_files jhost_reads_so_far(jhost_conversation conversation);
// Waits for the tool's end. It is sent nothing more, and its messages are dropped.
jhost_outcome jhost_finish_conversation(jhost_conversation conversation);

// --- The `environment` and `effects` grants

// NULL if the variable is unset, or outside the grant.
const char *jhost_variable(const char *name);
// Copies a file or folder of `content` to a path inside a `target` folder of the project.
void jhost_place(const char *destination, jhost_tree content, const char *path);
// Makes a file of the project what `content` holds at `path`, or deletes it if that is nothing.
// The file must still have the digest `before`, or be absent if that is NULL.
void jhost_write_back(const char *path, const char *before, jhost_tree content);
void jhost_print(const char *text);

#endif
