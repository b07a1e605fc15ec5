package shop.billing;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;
import shop.model.fixtures.Baskets;

class InvoiceTest {
    @Test
    void taxesTheSum() {
        assertEquals(600, new Invoice(Baskets.breakfast()).total());
    }
}
