package report;

import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;

class MainTest {
    @Test
    void everyEditionReportsTheStock() {
        assertTrue(Main.report().matches(".*apples.*3.*"), Main.report());
    }
}
