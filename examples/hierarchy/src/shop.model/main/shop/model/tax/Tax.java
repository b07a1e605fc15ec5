package shop.model.tax;

/** The sales tax, which only billing may apply. */
public final class Tax {
    static final int PERCENT = 20;

    private Tax() {}

    /**
     * Adds the tax to a price.
     *
     * @param cents the price before tax
     * @return the price after tax
     */
    public static long added(long cents) {
        return cents + cents * PERCENT / 100;
    }
}
