package shop.till;

import java.util.List;
import java.util.ResourceBundle;
import shop.billing.Invoice;
import shop.model.Item;

public final class Till {
    private Till() {}

    public static void main(String[] arguments) {
        Invoice invoice = new Invoice(List.of(new Item("tea", 250)));
        String line = ResourceBundle.getBundle("shop.till.messages").getString("total");
        System.out.println(line.formatted(invoice.total()));
    }
}
