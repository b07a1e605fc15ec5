package demo.app;

import demo.text.Titles;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;

public final class Main {
    private Main() {}

    public static void main(String[] words) throws IOException {
        try (InputStream resource = Main.class.getResourceAsStream("pattern.txt")) {
            String pattern = new String(resource.readAllBytes(), StandardCharsets.UTF_8);
            System.out.print(Titles.format(pattern, List.of(words)));
        }
    }
}
