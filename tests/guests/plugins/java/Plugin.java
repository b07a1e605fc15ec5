import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.TimeZone;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import jhost.Context;
import jhost.Graph;
import jhost.Step;
import jhost.Subgraph;

/** The conformance plug-in in Java. */
public final class Plugin {
    record Shout(String suffix) {}

    record Complain(String severity) {}

    private Plugin() {}

    @Step("Writes each text in capitals")
    public static void shout(Context context) throws IOException {
        String suffix = context.config(new Shout("")).suffix();
        for (Path file : context.files("texts")) {
            String text = Pattern.compile("[a-z]+").matcher(Files.readString(file)).replaceAll(it -> it.group().toUpperCase(Locale.ROOT));
            Files.writeString(context.output(file.getFileName().toString()), text + suffix);
        }
    }

    @Step
    public static void complain(Context context) {
        Path text = context.input("texts").resolve("a.txt");
        if (context.config(new Complain("")).severity().equals("error")) {
            throw context.error("far too quiet").at(text, 1, 2).hint("speak up");
        }
        context.warning("rather quiet").at(text, 1, 2).hint("speak up").emit();
    }

    @Step
    public static void pack(Context context) throws IOException {
        StringWriter printed = new StringWriter();
        PrintWriter out = new PrintWriter(printed, true);
        String[] arguments = {"-cvMf", context.output("packed/texts.jar").toString(), "-C", context.input("texts").toString(), "."};
        int status = ToolProvider.findFirst("jar").orElseThrow().run(out, out, arguments);
        context.note("status " + status + ": " + printed).emit();
    }

    /** The JDK's clock and randomness are real, so only what differs between machines is left. */
    @Step
    public static void noise(Context context) throws IOException {
        System.out.println("said aloud");
        System.err.println("said aside");
        List<Object> values = List.of(TimeZone.getDefault().getID(), Locale.getDefault(), context.output(), System.getProperty("user.home"));
        Files.writeString(context.output("noise.txt"), values.toString());
    }

    @Step
    public static void crash(Context context) {
        throw new IllegalStateException("out of cheese");
    }

    @Step
    public static void idle(Context context) {}

    @Subgraph("Adds a step for each text")
    public static void each(Context context, Graph graph) throws IOException {
        for (Path file : context.files("texts")) {
            String name = file.getFileName().toString();
            graph.task(name, "shout").config(new Shout("?")).input("texts", "@texts", name);
            graph.output(name);
        }
    }
}
