package shop.model.tax;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;

class TaxTest {
    @Test
    void addsItsRate() {
        assertEquals(100 + Tax.PERCENT, Tax.added(100));
    }

    @Test
    void isPartOfTheModule() {
        assertEquals("shop.model", getClass().getModule().getName());
    }
}
