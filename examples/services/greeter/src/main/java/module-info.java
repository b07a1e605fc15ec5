module demo.greeter {
    exports demo.greeter;

    provides demo.greeter.Greeter with demo.greeter.internal.Morning;
}
