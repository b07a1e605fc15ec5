// Generates a Java class with one constant for each text file.

#include <ctype.h>
#include <string.h>

#include "jhost.h"

static char *trimmed(char *text) {
    while (isspace((unsigned char)*text)) text++;
    char *end = text + strlen(text);
    while (end > text && isspace((unsigned char)end[-1])) *--end = 0;
    return text;
}

// `folder/greeting.txt` becomes `GREETING`.
static char *constant_for(const char *path) {
    const char *slash = strrchr(path, '/');
    char *name = strdup(slash ? slash + 1 : path), *dot = strrchr(name, '.');
    if (dot) *dot = 0;
    for (char *at = name; *at; at++) *at = (char)toupper((unsigned char)*at);
    return name;
}

static void append_escaped(jhost_builder output, const char *file, const char *text) {
    static const char special[] = "\"\\\n\r\t", letters[] = "\"\\nrt";
    for (;;) {
        size_t plain = strcspn(text, special);
        jhost_append(output, file, strndup(text, plain));
        if (!text[plain]) return;
        char letter = letters[strchr(special, text[plain]) - special];
        jhost_append(output, file, jhost_format("\\%c", letter));
        text += plain + 1;
    }
}

static jhost_tree constants(jhost_context context) {
    jhost_setting settings[] = {{"class", "sample.Texts"}, {0}};
    jhost_settings(context, settings);
    const char *qualified = settings[0].value, *dot = strrchr(qualified, '.');
    const char *package = dot ? strndup(qualified, (size_t)(dot - qualified)) : "";
    const char *class = dot ? dot + 1 : qualified;
    char *path = strdup(qualified);
    for (char *at = path; (at = strchr(at, '.'));) *at = '/';
    const char *file = jhost_format("sources/%s.java", path);

    jhost_builder output = jhost_new_builder();
    if (dot) jhost_append(output, file, jhost_format("package %s;\n\n", package));
    jhost_append(output, file, jhost_format("public final class %s {\n", class));
    jhost_tree texts = jhost_input(context, "texts");
    jhost_entries files = jhost_files(texts);
    for (size_t i = 0; i < files.count; i++) {
        const char *name = files.items[i].path.data, *text = trimmed(jhost_read(texts, name).data);
        if (!*text) {
            jhost_emit(JHOST_ERROR, (jhost_diagnostic){.message = jhost_format("%s is empty", name),
                                                       .hint = "write a text in it, or delete it"});
        }
        jhost_append(output, file, "    public static final String ");
        jhost_append(output, file, jhost_format("%s = \"", constant_for(name)));
        append_escaped(output, file, text);
        jhost_append(output, file, "\";\n");
    }
    jhost_append(output, file, "}\n");
    return jhost_finish(output);
}

const jhost_task jhost_tasks[] = {
    {"constants", "Turns text files into Java constants", .step = constants},
    {0},
};
