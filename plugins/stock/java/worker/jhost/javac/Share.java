package jhost.javac;

import com.sun.source.util.TaskEvent;
import com.sun.source.util.TaskListener;
import com.sun.tools.javac.api.ClientCodeWrapper;
import com.sun.tools.javac.comp.Todo;
import com.sun.tools.javac.util.Context;
import java.io.File;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import javax.tools.JavaFileObject;

/**
 * One thread's part of a compilation. javac has no threads of its own, so idle cores each run a
 * javac that reads the declarations of all files, but checks and translates only its share of them.
 */
@ClientCodeWrapper.Trusted
final class Share implements TaskListener {
    /** Reading all declarations is about a third of the work, so more threads gain little. */
    private static final int MAX_SHARES = 4;
    private static final long MIN_BYTES_PER_SHARE = 50_000;
    /** Each share holds the syntax trees of all files. */
    private static final long HEAP_PER_SOURCE_BYTE = 100;

    final Context context = new Context();

    private final Set<String> listed;
    private final Set<String> own = new HashSet<>();
    private final Set<JavaFileObject> parsed = new HashSet<>();
    private long bytes;
    private boolean narrowed;

    private Share(Set<String> listed) {
        this.listed = listed;
    }

    /** At least one share, and at most one for each core. */
    static List<Share> divide(List<String> files, int cores) {
        long[] sizes = new long[files.size()];
        long total = 1;
        for (int at = 0; at < sizes.length; at++) {
            sizes[at] = new File(files.get(at)).length();
            total += sizes[at];
        }
        long affordable = Runtime.getRuntime().maxMemory() / (total * HEAP_PER_SOURCE_BYTE);
        long worthwhile = Math.min(files.size(), total / MIN_BYTES_PER_SHARE);
        long count = Math.min(Math.min(cores, MAX_SHARES), Math.min(affordable, worthwhile));
        Set<String> listed = new HashSet<>(files);
        List<Share> shares = new ArrayList<>();
        do {
            shares.add(new Share(listed));
        } while (shares.size() < count);

        for (int at = 0; at < sizes.length; at++) {
            Share lightest = shares.get(0);
            for (Share share : shares) {
                lightest = share.bytes < lightest.bytes ? share : lightest;
            }
            lightest.own.add(files.get(at));
            lightest.bytes += sizes[at];
        }
        return shares;
    }

    /** A file that javac finds by itself, or that a processor writes, is every share's. */
    boolean includes(JavaFileObject file) {
        return own.contains(file.getName()) || !listed.contains(file.getName());
    }

    @Override
    public void finished(TaskEvent event) {
        if (event.getKind() == TaskEvent.Kind.PARSE && includes(event.getSourceFile())) {
            parsed.add(event.getSourceFile());
        } else if (event.getKind() == TaskEvent.Kind.ENTER
                && !narrowed
                && own.size() < listed.size()
                && listed.contains(event.getSourceFile().getName())) {
            // javac announces the listed files only once it has entered all of them.
            narrowed = true;
            Todo.instance(context).retainFiles(parsed);
        }
    }
}
