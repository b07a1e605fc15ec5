import java.lang.annotation.*;
import java.util.*;

/** One of each kind of declaration. The tests edit the places that comments mark. */
public abstract class Library<T extends Comparable<T>> extends ArrayList<T> {
    public static final long WIDE = 1L << 40;
    public static final double HALF = 0.5;
    public static final String TEXT = "nul \0 and \uD801\uDC00";
    private static final int SECRET = 1 /*secret*/;

    @Retention(RetentionPolicy.RUNTIME)
    public @interface Note {
        String[] value() default {"a" /*default*/};
        Class<?> type() default Map.Entry.class;
        Level level() default Level.LOW;
        Target nested() default @Target(ElementType.TYPE);
    }

    @Target(ElementType.TYPE_USE)
    public @interface Checked {}

    public enum Level { LOW, HIGH { @Override public String toString() { return ""; } } }

    public sealed interface Shape permits Box {}

    public record Box(@Note long width, List<@Checked String> labels) implements Shape {}

    public class Inner<U> {
        public Library<T>.Inner<U> self() { return this; }
    }

    protected Library(long wide, @Note String name) {}

    @Deprecated
    @Note("old")
    public /*annotated*/ String describe(double ratio, String prefix) throws java.io.IOException {
        /*body*/
        return prefix;
    }

    /*member*/
}
