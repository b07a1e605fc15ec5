package report;

import java.util.Map;
import java.util.stream.Collectors;

/** Writes plain text. */
final class Edition implements Format {
    @Override
    public String render(Map<String, Integer> stock) {
        return stock.entrySet().stream()
                .map(item -> item.getKey() + ": " + item.getValue())
                .collect(Collectors.joining("\n"));
    }
}
