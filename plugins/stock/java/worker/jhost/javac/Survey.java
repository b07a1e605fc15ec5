package jhost.javac;

import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.util.TaskEvent;
import com.sun.source.util.TaskListener;
import com.sun.tools.javac.api.ClientCodeWrapper;
import com.sun.tools.javac.code.Source;
import com.sun.tools.javac.code.Source.Feature;
import com.sun.tools.javac.code.Symbol;
import com.sun.tools.javac.code.Symtab;
import com.sun.tools.javac.code.Type;
import com.sun.tools.javac.util.Log;
import java.io.BufferedOutputStream;
import java.io.DataOutputStream;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Collection;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.StandardLocation;

/**
 * Watches a compilation, and reports what the next one needs to know to be incremental.
 * {@code survey.rs} reads the report and describes its fields.
 */
@ClientCodeWrapper.Trusted
final class Survey implements TaskListener {
    private final Share share;
    private final boolean hashesDeclarations;
    private final Map<CompilationUnitTree, SourceScanner> sources = new LinkedHashMap<>();
    private final Set<Symbol> seenFromJars = new HashSet<>();
    private final Set<String> jarPackages = new HashSet<>();
    private final Set<String> namesakes = new HashSet<>();
    private boolean isParsed;
    private boolean hasSyntaxErrors;

    Survey(Share share, boolean hashesDeclarations) {
        this.share = share;
        this.hashesDeclarations = hashesDeclarations;
    }

    @Override
    public void started(TaskEvent event) {
        isParsed |= event.getKind() == TaskEvent.Kind.ENTER;
    }

    @Override
    public void finished(TaskEvent event) {
        TaskEvent.Kind kind = event.getKind();
        if (kind == TaskEvent.Kind.PARSE && !isParsed) {
            hasSyntaxErrors = Log.instance(share.context).nerrors > 0;
        }
        SourceScanner source = sources.get(event.getCompilationUnit());
        if (kind == TaskEvent.Kind.PARSE && share.includes(event.getSourceFile())) {
            CompilationUnitTree unit = event.getCompilationUnit();
            sources.put(unit, new SourceScanner(unit, hashesDeclarations));
        } else if (kind == TaskEvent.Kind.ENTER && source != null) {
            source.orderPermittedSubclasses();
        } else if (kind == TaskEvent.Kind.GENERATE && source != null) {
            var written = (Symbol.ClassSymbol) event.getTypeElement();
            boolean isModule = written.owner instanceof Symbol.ModuleSymbol;
            source.written.add((isModule ? written.name : written.flatname).toString());
        } else if (kind == TaskEvent.Kind.COMPILATION) {
            if (Log.instance(share.context).nerrors > 0) {
                return;
            }
            for (SourceScanner attributed : sources.values()) {
                attributed.resolveSupertypes();
            }
            noteNamesakes();
            noteJarClasses();
            for (Symbol seen : seenFromJars) {
                jarPackages.add(packageOf(seen.flatName().toString()));
            }
        }
    }

    /** Before Java 9 a project can declare a class of the JDK, which only its source outranks. */
    private void noteNamesakes() {
        if (Feature.MODULES.allowedInSource(Source.instance(share.context))) {
            return;
        }
        Set<String> written = new HashSet<>();
        Set<String> packages = new HashSet<>();
        for (SourceScanner source : sources.values()) {
            for (String name : source.written) {
                written.add(name);
                packages.add(packageOf(name));
            }
        }
        JavaFileManager files = share.context.get(JavaFileManager.class);
        var platform = StandardLocation.PLATFORM_CLASS_PATH;
        try {
            for (String name : packages) {
                for (var file : files.list(platform, name, EnumSet.of(JavaFileObject.Kind.CLASS), false)) {
                    namesakes.add(files.inferBinaryName(platform, file));
                }
            }
        } catch (IOException unreadable) {
            throw new UncheckedIOException(unreadable);
        }
        namesakes.retainAll(written);
    }

    private static String packageOf(String className) {
        return className.substring(0, Math.max(0, className.lastIndexOf('.')));
    }

    /** Finds the classes that the declarations read from jars refer to. */
    private void noteJarClasses() {
        for (Symbol.ClassSymbol read : Symtab.instance(share.context).getAllClasses()) {
            if (read.isCompleted()
                    && read.classfile != null
                    && isInForeignJar(read.classfile.getName())
                    && read.type instanceof Type.ClassType type) {
                note(type);
                note(type.supertype_field);
                noteAll(type.interfaces_field);
                noteBounds(type.typarams_field);
                for (Symbol member : read.members().getSymbols()) {
                    note(member.type);
                }
            }
        }
    }

    /** The project's other modules come as jars too, but the plug-in looks into those itself. */
    private static boolean isInForeignJar(String classFile) {
        return classFile.endsWith(".class)") && !classFile.contains("/jhost-abi.jar(");
    }

    private void note(Type type) {
        if (type instanceof Type.ClassType declared) {
            seenFromJars.add(declared.tsym);
            noteAll(declared.typarams_field);
        } else if (type instanceof Type.ArrayType array) {
            note(array.elemtype);
        } else if (type instanceof Type.WildcardType wildcard) {
            note(wildcard.type);
        } else if (type instanceof Type.ForAll generic) {
            noteBounds(generic.tvars);
            note(generic.qtype);
        } else if (type instanceof Type.MethodType method) {
            noteAll(method.argtypes);
            note(method.restype);
            noteAll(method.thrown);
        }
    }

    private void noteAll(List<Type> types) {
        for (Type type : types == null ? List.<Type>of() : types) {
            note(type);
        }
    }

    private void noteBounds(List<Type> variables) {
        for (Type variable : variables == null ? List.<Type>of() : variables) {
            Type bound = variable.getUpperBound();
            noteAll(bound instanceof Type.IntersectionClassType all ? all.getComponents() : null);
            note(bound);
        }
    }

    /** Writes one report for all shares of a compilation. */
    static void write(List<Survey> surveys, Path root, Path file) throws IOException {
        Map<CompilationUnitTree, SourceScanner> sources = new LinkedHashMap<>();
        Set<String> packages = new TreeSet<>();
        Set<String> namesakes = new TreeSet<>();
        boolean hasSyntaxErrors = false;
        for (Survey survey : surveys) {
            namesakes.addAll(survey.namesakes);
            hasSyntaxErrors |= survey.hasSyntaxErrors;
            sources.putAll(survey.sources);
            packages.addAll(survey.jarPackages);
        }
        try (var stream = new FileOutputStream(file.toFile());
                var out = new DataOutputStream(new BufferedOutputStream(stream))) {
            out.writeInt(sources.size());
            for (var source : sources.entrySet()) {
                Path absolute = Path.of(source.getKey().getSourceFile().getName()).toAbsolutePath();
                Path path = root.relativize(absolute);
                writeText(path.toString().replace(File.separatorChar, '/'), out);
                out.writeLong(source.getValue().outline);
                out.writeLong(source.getValue().declarations);
                writeHashes(source.getValue().nameHashes, out);
                writeHashes(source.getValue().constantNameHashes, out);
                writeTexts(source.getValue().written, out);
                writeTexts(new TreeSet<>(source.getValue().supertypes), out);
            }
            writeTexts(packages, out);
            writeTexts(namesakes, out);
            out.writeBoolean(hasSyntaxErrors);
        }
    }

    private static void writeHashes(int[] hashes, DataOutputStream out) throws IOException {
        out.writeInt(hashes.length);
        for (int hash : hashes) {
            out.writeInt(hash);
        }
    }

    private static void writeTexts(Collection<String> texts, DataOutputStream out)
            throws IOException {
        out.writeInt(texts.size());
        for (String text : texts) {
            writeText(text, out);
        }
    }

    private static void writeText(String text, DataOutputStream out) throws IOException {
        byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
        out.writeInt(bytes.length);
        out.write(bytes);
    }
}
