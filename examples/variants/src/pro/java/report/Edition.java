package report;

import com.google.gson.Gson;
import java.util.Map;

/** Writes JSON. */
final class Edition implements Format {
    @Override
    public String render(Map<String, Integer> stock) {
        return new Gson().toJson(stock);
    }
}
