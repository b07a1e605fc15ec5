package demo.text;

import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.slf4j.helpers.MessageFormatter;

/** Turns words into titles. */
public final class Titles {
    private Titles() {}

    /**
     * Capitalizes words and puts them into a pattern.
     *
     * @param pattern a text in which <code>{}</code> stands for the title
     * @param words the words of the title, none of them empty
     * @return the filled pattern
     */
    public static String format(String pattern, List<String> words) {
        String title = words.stream().map(Titles::capitalize).collect(Collectors.joining(" "));
        return MessageFormatter.format(pattern, title).getMessage();
    }

    private static String capitalize(String word) {
        return word.substring(0, 1).toUpperCase(Locale.ROOT) + word.substring(1);
    }
}
