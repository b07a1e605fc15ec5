package jhost.launcher;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Collection;
import java.util.Deque;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Surefire's expressions over JUnit 4's categories and TestNG's groups: names, parentheses,
 * and by falling precedence {@code !} or NOT, {@code &&} or AND, and a comma, {@code ||} or OR.
 */
final class Groups {
    private static final Pattern TOKEN = Pattern.compile("&&?|\\|\\|?|[!(),]|[^\\s&|!(),]+");

    private final String expression;
    private final Deque<String> tokens = new ArrayDeque<>();

    private Groups(String expression) {
        this.expression = expression;
        for (Matcher token = TOKEN.matcher(expression); token.find(); ) {
            tokens.add(token.group());
        }
    }

    /** Says, from the names of a test's groups, whether the plan wants it. */
    static Predicate<Collection<String>> of(Plan plan) {
        Predicate<Collection<String>> wanted = groups -> true;
        for (String expression : plan.all("groups")) {
            wanted = wanted.and(new Groups(expression).whole());
        }
        for (String expression : plan.all("excluded-groups")) {
            wanted = wanted.and(new Groups(expression).whole().negate());
        }
        return wanted;
    }

    private Predicate<Collection<String>> whole() {
        Predicate<Collection<String>> result = alternatives();
        require(tokens.isEmpty());
        return result;
    }

    private Predicate<Collection<String>> alternatives() {
        Predicate<Collection<String>> first = conjunction();
        return accept(",", "|", "||", "OR") ? first.or(alternatives()) : first;
    }

    private Predicate<Collection<String>> conjunction() {
        Predicate<Collection<String>> first = operand();
        return accept("&", "&&", "AND") ? first.and(conjunction()) : first;
    }

    private Predicate<Collection<String>> operand() {
        if (accept("!", "NOT")) {
            return operand().negate();
        }
        if (accept("(")) {
            Predicate<Collection<String>> inner = alternatives();
            require(accept(")"));
            return inner;
        }
        require(!tokens.isEmpty() && !accept(")", ",", "|", "||", "&", "&&"));
        // A category may be named without its package, and a group by a regular expression.
        String name = tokens.remove().replaceFirst("\\.class$", "");
        String regex = name.replaceAll("(?<!\\.)\\*", ".*");
        Pattern pattern = Pattern.compile("(.*[.$])?" + Pattern.quote(name) + "|" + regex);
        return groups -> groups.stream().anyMatch(group -> pattern.matcher(group).matches());
    }

    private boolean accept(String... spellings) {
        return Arrays.stream(spellings).anyMatch(spelling -> spelling.equalsIgnoreCase(tokens.peek()))
                && tokens.poll() != null;
    }

    private void require(boolean wellFormed) {
        if (!wellFormed) {
            throw new IllegalArgumentException("`" + expression + "` is not a valid expression of groups");
        }
    }
}
