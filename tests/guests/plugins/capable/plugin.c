// Calls the functions of the C helper that the conformance plug-in does not.

#include "jhost.h"

static void wire(jhost_context context, jhost_graph graph) {
    jhost_builder nested = jhost_new_builder();
    jhost_adopt(nested, "deep/er/a.txt", jhost_input(context, "texts"), "a.txt");
    jhost_constant(graph, "nested", jhost_subtree(jhost_finish(nested), "deep"));
    jhost_wire(jhost_add(graph, "show", "show"), "texts", "nested", NULL);
    jhost_publish(graph, "shown", "show");
}

static jhost_tree show(jhost_context context) {
    jhost_place("target/placed", jhost_input(context, "texts"), "er");
    jhost_print(jhost_format("%s, %s, %s, %s\n", jhost_property("colour"), jhost_variable("SHAPE"),
                             jhost_property("size") ? "sized" : "no size",
                             jhost_variable("HOME") ? "at home" : "no home"));
    return jhost_empty();
}

static jhost_tree rewrite(jhost_context context) {
    jhost_tree texts = jhost_input(context, "texts");
    jhost_write_back("a.txt", NULL, texts);
    jhost_write_back("texts/b.txt", jhost_files(texts).items[1].digest.data, jhost_empty());
    return jhost_empty();
}

static jhost_tree stumble(jhost_context context) {
    jhost_read(jhost_input(context, "absent"), "missing.txt");
    jhost_append(jhost_new_builder(), "../up", "");
    return jhost_empty();
}

const jhost_task jhost_tasks[] = {
    {.name = "wire", .module = wire},
    {.name = "show", .step = show},
    {.name = "rewrite", .step = rewrite},
    {.name = "stumble", .step = stumble},
    {0},
};
