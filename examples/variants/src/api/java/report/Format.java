package report;

import java.util.Map;

/** How an edition writes a report. */
public interface Format {
    String render(Map<String, Integer> stock);
}
