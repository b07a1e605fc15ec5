package jhost;

import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What jhost starts: it lists the plug-in's tasks, or runs one. */
public final class Main {
    private static final Class<?>[] OF_STEP = {Context.class};
    private static final Class<?>[] OF_MODULE = {Context.class, Graph.class};

    private Main() {}

    public static void main(String[] args) throws IOException, ReflectiveOperationException {
        int status = args[0].equals("list") ? list(Path.of(args[1])) : run(args[1], args[2], Path.of(args[3]), Path.of(args[4]));
        // A thread of the plug-in's must not keep the build waiting.
        System.exit(status);
    }

    private static int list(Path classes) throws IOException, ClassNotFoundException {
        Map<String, Object> tasks = new TreeMap<>();
        for (String name : classesWithTasks(classes)) {
            for (Method method : Class.forName(name, false, Main.class.getClassLoader()).getDeclaredMethods()) {
                Step step = method.getAnnotation(Step.class);
                Subgraph module = method.getAnnotation(Subgraph.class);
                if (step == null && module == null) {
                    continue;
                }
                if (!Modifier.isStatic(method.getModifiers())
                        || method.getReturnType() != void.class
                        || !Arrays.equals(method.getParameterTypes(), step == null ? OF_MODULE : OF_STEP)) {
                    return refuse(name + "." + method.getName() + " cannot be a task");
                }
                String given = step == null ? module.name() : step.name();
                String task = given.isEmpty() ? Settings.dashed(method.getName()) : given;
                String summary = step == null ? module.value() : step.value();
                var entry = Map.of("name", task, "summary", summary, "isModule", step == null, "class", name, "method", method.getName());
                if (tasks.put(task, entry) != null) {
                    return refuse("two tasks are called `" + task + "`");
                }
            }
        }
        System.out.write(Json.write(tasks.values()).getBytes(StandardCharsets.UTF_8));
        System.out.flush();
        return tasks.isEmpty() ? refuse("the plug-in offers no task") : 0;
    }

    private static int refuse(String problem) {
        System.err.println(problem);
        return 1;
    }

    /** Only those are loaded that name one of the annotations. */
    private static List<String> classesWithTasks(Path classes) throws IOException {
        try (Stream<Path> files = Files.walk(classes)) {
            return files.filter(file -> file.toString().endsWith(".class") && namesAnnotation(file))
                    .map(file -> classes.relativize(file).toString().replaceFirst("\\.class$", ""))
                    .map(path -> path.replace('/', '.').replace('\\', '.'))
                    .toList();
        }
    }

    private static boolean namesAnnotation(Path file) {
        try {
            String bytes = Files.readString(file, StandardCharsets.ISO_8859_1);
            return bytes.contains("Ljhost/Step;") || bytes.contains("Ljhost/Subgraph;");
        } catch (IOException unreadable) {
            return true;
        }
    }

    private static int run(String owner, String name, Path inputs, Path output) throws ReflectiveOperationException {
        Context context = new Context(new Channel(), inputs, output);
        System.setOut(System.err);
        System.setIn(InputStream.nullInputStream());
        Method method = Arrays.stream(Class.forName(owner, false, Main.class.getClassLoader()).getDeclaredMethods())
                .filter(it -> it.getName().equals(name))
                .filter(it -> it.isAnnotationPresent(Step.class) || it.isAnnotationPresent(Subgraph.class))
                .findFirst()
                .orElseThrow();
        method.setAccessible(true);
        try {
            method.invoke(null, Arrays.copyOf(new Object[] {context, new Graph(context)}, method.getParameterCount()));
            return 0;
        } catch (InvocationTargetException | ExceptionInInitializerError failure) {
            diagnose(failure.getCause(), context).emitAsError();
            return 1;
        }
    }

    private static Diagnostic diagnose(Throwable thrown, Context context) {
        if (thrown instanceof InvalidSetting invalid) {
            return context.error(invalid.getMessage()).about(invalid.setting);
        }
        return thrown instanceof Diagnostic diagnostic ? diagnostic : context.error(traceOf(thrown));
    }

    /** Without the frames that lead to the plug-in's method. */
    private static String traceOf(Throwable failure) {
        StringWriter trace = new StringWriter();
        failure.printStackTrace(new PrintWriter(trace));
        return trace.toString()
                .lines()
                .filter(line -> !line.matches("\\s*at (jhost\\.Main|java\\.base/(jdk\\.internal|java\\.lang)\\.reflect)\\..*"))
                .map(line -> line.replace("\t", "    "))
                .collect(Collectors.joining("\n"));
    }
}
