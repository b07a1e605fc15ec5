package jhost;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Offers a {@code public static void} method that takes a {@link Context} as a step. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Step {
    /** One line, for {@code jhost plugin inspect}. */
    String value() default "";

    /** The task's name, if it is not the method's with dashes between the words. */
    String name() default "";
}
