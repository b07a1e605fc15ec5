// Generates a Java class with one constant for each text file.
//
// jhost runs it as a WASI command: the inputs are in /in, the configuration is /config.json, and
// what it writes to /out is the step's output.

import jhost.fail
import jhost.list
import jhost.readText
import jhost.writeText

fun main() {
    val setting = Regex("\"class\":\"([^\"]*)\"").find(readText("/config.json"))
    val qualified = setting?.groupValues?.get(1) ?: "sample.Texts"
    val source =
        buildString {
            if ('.' in qualified) append("package ${qualified.substringBeforeLast('.')};\n\n")
            append("public final class ${qualified.substringAfterLast('.')} {\n")
            for (name in list("/in/texts")) {
                val text = readText("/in/texts/$name").trim()
                if (text.isEmpty()) fail("$name is empty: write a text in it, or delete it")
                val constant = name.substringBeforeLast('.').uppercase()
                append("    public static final String $constant = \"${escape(text)}\";\n")
            }
            append("}\n")
        }
    writeText("/out/sources/${qualified.replace('.', '/')}.java", source)
}

fun escape(text: String) =
    text
        .replace("\\", "\\\\")
        .replace("\"", "\\\"")
        .replace("\r", "\\r")
        .replace("\n", "\\n")
