/**
 * The program at the counter.
 *
 * @jhost.main shop.till.Till
 */
module shop.till {
    requires shop.billing;
}
