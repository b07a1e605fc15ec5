/**
 * What the shop sells.
 *
 * @jhost.release 17
 */
module shop.model {
    exports shop.model;
    exports shop.model.tax to shop.billing;
}
