package jhost.launcher;

import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Includes and excludes, which the plug-in has translated to regular expressions. */
final class Selection {
    private final List<Rule> includes;
    private final List<Rule> excludes;

    Selection(Plan plan) {
        includes = plan.pairs("include").stream().map(Rule::new).collect(Collectors.toList());
        excludes = plan.pairs("exclude").stream().map(Rule::new).collect(Collectors.toList());
    }

    boolean includesClass(String className) {
        return includes.stream().anyMatch(rule -> rule.matchesClass(className))
                && excludes.stream().noneMatch(rule -> rule.method == null && rule.matchesClass(className));
    }

    /** A rule for a class also covers the methods of the classes nested in it. */
    boolean includesMethod(String className, String method) {
        // Without a rule on methods, a suite runs its members whatever they are called.
        boolean included = includes.stream().allMatch(rule -> rule.method == null)
                || includes.stream().anyMatch(rule -> rule.matches(className, method));
        return included && excludes.stream().noneMatch(rule -> rule.method != null && rule.matches(className, method));
    }

    private static final class Rule {
        final Pattern classFile;
        /** Null for a rule on whole classes. */
        final Pattern method;

        Rule(String[] expressions) {
            classFile = Pattern.compile(expressions[0]);
            method = expressions[1].isEmpty() ? null : Pattern.compile(expressions[1], Pattern.DOTALL);
        }

        boolean matchesClass(String className) {
            return classFile.matcher(className.replace('.', '/') + ".class").matches();
        }

        boolean matches(String className, String name) {
            if (matchesClass(className)) {
                return method == null
                        || method.matcher(name).matches()
                        || method.matcher(withoutParameters(name)).matches();
            }
            int nested = className.lastIndexOf('$');
            return nested > 0 && matches(className.substring(0, nested), name);
        }
    }

    /** JUnit 4 calls the runs of a parameterized method {@code method[0]} and so on. */
    static String withoutParameters(String name) {
        int bracket = name.indexOf('[');
        return bracket < 0 ? name : name.substring(0, bracket);
    }
}
