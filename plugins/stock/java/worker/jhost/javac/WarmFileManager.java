package jhost.javac;

import com.sun.tools.javac.file.JavacFileManager;
import com.sun.tools.javac.main.Option;
import com.sun.tools.javac.util.Context;
import java.io.File;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import javax.tools.JavaFileObject;
import javax.tools.StandardLocation;

/**
 * The file manager of compilations without processors. It serves the class path from jars that
 * stay open, and loads no code.
 */
final class WarmFileManager extends JavacFileManager {
    private String[] classPathOption = {};
    private List<ClassPathEntry> classPath;

    WarmFileManager(Context context) {
        super(context, false, null);
    }

    @Override
    public boolean handleOption(Option option, String value) {
        if (option != Option.CLASS_PATH) {
            return super.handleOption(option, value);
        }
        classPathOption = value.split(File.pathSeparator);
        return true;
    }

    @Override
    public Iterable<JavaFileObject> list(
            Location location, String packageName, Set<JavaFileObject.Kind> kinds, boolean recurse)
            throws IOException {
        if (location != StandardLocation.CLASS_PATH) {
            return super.list(location, packageName, kinds, recurse);
        }
        List<JavaFileObject> found = new ArrayList<>();
        if (kinds.contains(JavaFileObject.Kind.CLASS)) {
            for (ClassPathEntry entry : classPath()) {
                entry.list(packageName, found);
            }
        }
        return found;
    }

    private List<ClassPathEntry> classPath() throws IOException {
        if (classPath == null) {
            List<ClassPathEntry> entries = new ArrayList<>();
            for (String path : classPathOption) {
                entries.add(ClassPathEntry.open(new File(path), multiReleaseValue));
            }
            classPath = entries;
        }
        return classPath;
    }

    @Override
    public String inferBinaryName(Location location, JavaFileObject file) {
        return file instanceof ClassPathEntry.ClassFile known
                ? known.binaryName
                : super.inferBinaryName(location, file);
    }

    /** Even with {@code -proc:none}, javac would start the plug-ins that it finds in a jar. */
    @Override
    public ClassLoader getClassLoader(Location location) {
        return new URLClassLoader(new URL[0], null);
    }
}
