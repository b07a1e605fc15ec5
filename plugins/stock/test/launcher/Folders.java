package jhost.launcher;

/** Translates between the folders of this run and the words by which the plug-in knows them. */
final class Folders {
    private final String inputs;
    private final String work;

    Folders(String inputs, String work) {
        this.inputs = inputs;
        this.work = work;
    }

    String expand(String text) {
        return text.replace("${in}", inputs).replace("${work}", work);
    }

    String abbreviate(String text) {
        return text.replace(inputs + "/", "${in}/").replace(work + "/", "${work}/");
    }
}
