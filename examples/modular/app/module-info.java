/**
 * Title printer. Prints its arguments as a title.
 *
 * @jhost.release 17
 * @jhost.main demo.app.Main
 */
module demo.app {
    requires demo.text;
}
