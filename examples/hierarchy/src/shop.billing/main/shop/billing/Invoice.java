package shop.billing;

import java.util.List;
import shop.model.Item;
import shop.model.tax.Tax;

/**
 * The bill for a purchase.
 *
 * @param items what was bought
 */
public record Invoice(List<Item> items) {
    /**
     * Sums up the purchase.
     *
     * @return the cents to pay, tax included
     */
    public long total() {
        return Tax.added(items.stream().mapToLong(Item::cents).sum());
    }
}
