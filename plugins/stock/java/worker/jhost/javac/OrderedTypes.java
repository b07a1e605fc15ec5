package jhost.javac;

import com.sun.source.util.TaskEvent;
import com.sun.source.util.TaskListener;
import com.sun.tools.javac.api.ClientCodeWrapper;
import com.sun.tools.javac.api.MultiTaskListener;
import com.sun.tools.javac.code.Type;
import com.sun.tools.javac.code.Types;
import com.sun.tools.javac.util.Context;
import com.sun.tools.javac.util.List;
import com.sun.tools.javac.util.Name;
import com.sun.tools.javac.util.Names;
import java.util.ArrayList;
import java.util.Comparator;

/**
 * Orders the interfaces of an inferred intersection type by name, as newer compilers do. The first
 * of them shows in the class file. Older compilers take the name that they came across first, which
 * depends on the other files of the run.
 */
@ClientCodeWrapper.Trusted
final class OrderedTypes extends Types implements TaskListener, Comparator<Type> {
    private final Names nameTable;
    /** Younger than every name that javac starts with; null if javac orders by name itself. */
    private Name watermark;

    private OrderedTypes(Context context) {
        super(context);
        nameTable = Names.instance(context);
        MultiTaskListener.instance(context).add(this);
    }

    static void register(Context context) {
        context.put(typesKey, new Context.Factory<Types>() {
            @Override
            public Types make(Context asking) {
                return new OrderedTypes(asking);
            }
        });
    }

    @Override
    public void started(TaskEvent event) {
        if (event.getKind() == TaskEvent.Kind.COMPILATION) {
            Name older = nameTable.fromString("<a>");
            watermark = older.compareTo(nameTable.fromString("<b>")) > 0 ? older : null;
        }
    }

    @Override
    public Type lub(Type... types) {
        return ordered(super.lub(types), List.from(types));
    }

    @Override
    public Type glb(Type first, Type second) {
        return ordered(super.glb(first, second), List.of(first, second));
    }

    @Override
    public Type glb(List<Type> types) {
        return ordered(super.glb(types), types);
    }

    /** A result that is one of the arguments may be an intersection as the programmer wrote it. */
    private Type ordered(Type result, List<Type> arguments) {
        if (watermark == null
                || !(result instanceof Type.IntersectionClassType all)
                || arguments.contains(all)) {
            return result;
        }
        List<Type> found = all.getExplicitComponents();
        var bounds = new ArrayList<>(found);
        int classes = 0;
        while (classes < bounds.size() && !bounds.get(classes).isInterface()) {
            classes++;
        }
        bounds.subList(classes, bounds.size()).sort(this);
        return bounds.equals(found) ? result : makeIntersectionType(List.from(bounds));
    }

    @Override
    public int compare(Type first, Type second) {
        int byDepth = Integer.compare(rank(second), rank(first));
        return byDepth != 0 ? byDepth : sortKey(first).compareTo(sortKey(second));
    }

    /** The names that javac starts with always have the same order, so they keep it, in front. */
    private String sortKey(Type type) {
        Name name = type.tsym.getQualifiedName();
        return name.compareTo(watermark) > 0 ? "" : name.toString();
    }
}
