package shop.model;

/**
 * Something for sale. An {@link shop.billing.Invoice} adds the tax to its price.
 *
 * @param name what the customer calls it
 * @param cents its price before tax
 */
public record Item(String name, long cents) {}
