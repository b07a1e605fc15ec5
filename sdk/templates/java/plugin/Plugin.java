import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import jhost.Context;
import jhost.Key;
import jhost.Step;

/** Generates a Java class with one constant for each text file. */
public final class Plugin {
    record Settings(@Key("class") String qualified) {}

    private Plugin() {}

    @Step("Turns text files into Java constants")
    public static void constants(Context context) throws IOException {
        String qualified = context.config(new Settings("sample.Texts")).qualified();
        int dot = qualified.lastIndexOf('.');

        StringBuilder source = new StringBuilder(dot < 0 ? "" : "package " + qualified.substring(0, dot) + ";\n\n");
        source.append("public final class ").append(qualified.substring(dot + 1)).append(" {\n");
        for (Path file : context.files("texts")) {
            String name = file.getFileName().toString();
            String text = Files.readString(file).strip();
            if (text.isEmpty()) {
                throw context.error(name + " is empty").at(file).hint("write a text in it, or delete it");
            }
            String constant = name.replaceFirst("\\.[^.]*$", "").toUpperCase(Locale.ROOT);
            source.append("    public static final String " + constant + " = " + literal(text) + ";\n");
        }
        Files.writeString(context.output("sources/" + qualified.replace('.', '/') + ".java"), source + "}\n");
    }

    private static String literal(String text) {
        return '"' + text.replaceAll("[\\\\\"]", "\\\\$0").replace("\r", "\\r").replace("\n", "\\n") + '"';
    }
}
