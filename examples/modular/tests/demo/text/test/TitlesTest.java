package demo.text.test;

import static org.junit.jupiter.api.Assertions.assertEquals;

import demo.text.Titles;
import java.util.List;
import org.junit.jupiter.api.Test;

class TitlesTest {
    @Test
    void capitalizesEachWord() {
        assertEquals("[Moby Dick]", Titles.format("[{}]", List.of("moby", "dick")));
    }

    @Test
    void runsOnTheModulePath() {
        assertEquals("demo.text", Titles.class.getModule().getName());
    }
}
