// The conformance plug-in in C.

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "jhost.h"

static jhost_tree shout(jhost_context context) {
    jhost_setting settings[] = {{"suffix", ""}, {0}};
    jhost_settings(context, settings);
    jhost_tree texts = jhost_input(context, "texts");
    jhost_entries files = jhost_files(texts);
    jhost_builder output = jhost_new_builder();
    for (size_t i = 0; i < files.count; i++) {
        const char *path = files.items[i].path.data;
        jhost_bytes text = jhost_read(texts, path);
        for (char *at = text.data; *at; at++) *at = (char)toupper((unsigned char)*at);
        jhost_write(output, path, text.data, text.size);
        jhost_append(output, path, settings[0].value);
    }
    return jhost_finish(output);
}

static jhost_tree complain(jhost_context context) {
    jhost_setting settings[] = {{"severity", ""}, {0}};
    jhost_settings(context, settings);
    bool refuses = strcmp(settings[0].value, "error") == 0;
    const char *message = refuses ? "far too quiet" : "rather quiet";
    jhost_emit(refuses ? JHOST_ERROR : JHOST_WARNING,
               (jhost_diagnostic){message, "texts/a.txt", 1, 2, "speak up"});
    return jhost_empty();
}

static jhost_tree pack(jhost_context context) {
    const char *args[] = {"-cvMf", "${work}/packed/texts.jar", "-C", "${in}/texts", ".", NULL};
    jhost_command jar = jhost_new_command("jdk", "jar");
    for (const char **arg = args; *arg; arg++) jhost_arg(jar, *arg);
    jhost_mount(jar, "texts", jhost_input(context, "texts"));
    jhost_collect(jar, "packed");
    jhost_outcome outcome = jhost_run(jar);
    char *message = jhost_format("status %d: %s", outcome.exit_code, outcome.output.data);
    jhost_emit(JHOST_NOTE, (jhost_diagnostic){.message = message});
    return outcome.collected;
}

static jhost_tree talk(jhost_context context) {
    jhost_tree texts = jhost_input(context, "texts");
    jhost_command command = jhost_new_command("python", "python");
    jhost_arg(command, "${work}/project/talk.py");
    jhost_arg(command, "${in}");
    const char *exclude[] = {"target/**", NULL}, *removed[] = {"hidden.txt", NULL};
    jhost_project(command, exclude, texts, removed);
    jhost_conversation conversation = jhost_start(command);
    const char *heard = jhost_receive(conversation);
    size_t early = jhost_reads_so_far(conversation).files.count;
    jhost_mount_more(conversation, "more", texts);
    jhost_send(conversation, jhost_format("%s!", heard));
    jhost_outcome outcome = jhost_finish_conversation(conversation);
    char *message = jhost_format(
        "%zu then %zu read; %s %s %s", early, jhost_reads(outcome).files.count,
        jhost_removed(outcome).items[0].data, jhost_replaced(outcome).items[0].path.data,
        jhost_dropped(outcome).items[0].data);
    jhost_emit(JHOST_NOTE, (jhost_diagnostic){.message = message});
    return jhost_written(outcome);
}

static jhost_tree noise(__attribute__((unused)) jhost_context context) {
    unsigned entropy;
    getentropy(&entropy, sizeof entropy);
    printf("said aloud");
    fputs("said aside\n", stderr);
    jhost_builder output = jhost_new_builder();
    jhost_append(output, "noise.txt", jhost_format("%lld %u", (long long)time(NULL), entropy));
    return jhost_finish(output);
}

static jhost_tree crash(__attribute__((unused)) jhost_context context) {
    fprintf(stderr, "%s: out of cheese\n", __FILE__);
    abort();
}

static jhost_tree idle(__attribute__((unused)) jhost_context context) { return jhost_empty(); }

static void each(jhost_context context, jhost_graph graph) {
    jhost_entries files = jhost_files(jhost_input(context, "texts"));
    for (size_t i = 0; i < files.count; i++) {
        const char *path = files.items[i].path.data;
        jhost_node node = jhost_add(graph, path, "shout");
        jhost_configure(node, "{\"suffix\": \"\\u003f\"}");
        jhost_wire(node, "texts", "@texts", path);
        jhost_output(graph, path);
    }
}

const jhost_task jhost_tasks[] = {
    {"shout", "Writes each text in capitals", .step = shout},
    {"complain", "Warns about a text, or refuses it", .step = complain},
    {"pack", "Packs the texts with a tool", .step = pack},
    {"talk", "Talks to a tool that works on the project", .step = talk},
    {"noise", "Writes down what usually differs from run to run", .step = noise},
    {"crash", "Has a bug", .step = crash},
    {"idle", "Does nothing", .step = idle},
    {"each", "Adds a step for each text", .module = each},
    {0},
};
