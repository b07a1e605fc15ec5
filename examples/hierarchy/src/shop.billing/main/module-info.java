/** What the customer owes. */
module shop.billing {
    requires transitive shop.model;

    exports shop.billing;
}
