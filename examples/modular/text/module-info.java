/**
 * Text utilities. Changes the case of words.
 *
 * @jhost.release 17
 * @jhost.pin org.slf4j/slf4j-api 2.0.17 SHA-256/7b751d952061954d5abfed7181c1f645d336091b679891591d63329c622eb832
 */
module demo.text {
    requires org.slf4j;

    exports demo.text;
}
