// Has TLC's own evaluator find the states of each spec that generate.py prints, all in one process.
// It adds them to the spec's line, or `fails` if TLC stops with an error.

import com.google.gson.*;
import java.io.*;
import java.nio.file.*;
import java.util.*;
import tlc2.tool.*;
import tlc2.tool.impl.FastTool;
import tlc2.value.impl.*;
import util.*;

public class Reach {
    static final int MOST_STATES = 200;

    public static void main(String[] arguments) throws IOException {
        PrintStream output = System.out;
        System.setOut(new PrintStream(OutputStream.nullOutputStream()));
        ToolIO.setMode(ToolIO.TOOL);
        tlc2.util.FP64.Init();
        Path folder = Files.createTempDirectory("reach");
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = input.readLine()) != null; ) {
            JsonObject spec = JsonParser.parseString(line).getAsJsonObject();
            Files.writeString(folder.resolve("Spec.tla"), spec.get("text").getAsString());
            Files.writeString(folder.resolve("Spec.cfg"), spec.get("config").getAsString());
            ToolIO.reset();
            // TLC keeps with each name where the last spec had its value.
            UniqueString.internTbl.toMap().values().forEach(name -> name.setLoc(-1));
            try {
                FilenameToStream files = new SimpleFilenameToStream(folder.toString());
                if (explore(new FastTool("Spec", "Spec", files), spec)) {
                    output.println(spec);
                }
            } catch (RuntimeException error) {
                System.err.println(spec.get("name") + ": " + error);
            }
        }
    }

    // False if there are too many states.
    static boolean explore(ITool tool, JsonObject spec) {
        Map<Long, JsonObject> seen = new LinkedHashMap<>();
        Deque<StateVec> pending = new ArrayDeque<>();
        try {
            pending.add(tool.getInitStates());
            while (!pending.isEmpty() && seen.size() <= MOST_STATES) {
                StateVec states = pending.remove();
                for (int place = 0; place < states.size(); place++) {
                    TLCState state = states.elementAt(place);
                    state.deepNormalize();
                    if (!seen.containsKey(state.fingerPrint())) {
                        seen.put(state.fingerPrint(), state(tool, state));
                        for (Action action : tool.getActions()) {
                            pending.add(tool.getNextStates(action, state));
                        }
                    }
                }
            }
            spec.add("states", new Gson().toJsonTree(seen.values()));
        } catch (RuntimeException error) {
            spec.addProperty("fails", String.valueOf(error.getMessage()).split("\n")[0]);
        }
        return seen.size() <= MOST_STATES;
    }

    static JsonObject state(ITool tool, TLCState state) {
        JsonObject fields = new JsonObject();
        state.getVals().forEach((name, value) -> fields.add(name.toString(), itf((Value) value)));
        fields.addProperty("Inv", tool.isValid(tool.getInvariants()[0], state));
        return fields;
    }

    static JsonElement itf(Value value) {
        if (value instanceof BoolValue truth) {
            return new JsonPrimitive(truth.val);
        } else if (value instanceof IntValue number) {
            return new JsonPrimitive(number.val);
        } else if (value instanceof StringValue || value instanceof ModelValue) {
            return new JsonPrimitive(value.toString().replace("\"", ""));
        }
        JsonArray items = new JsonArray();
        JsonObject tagged = new JsonObject();
        if (value.toFcnRcd() instanceof FcnRcdValue function) {
            Value[] keys = function.getDomainAsValues();
            for (int place = 0; place < keys.length; place++) {
                JsonArray entry = new JsonArray();
                entry.add(itf(keys[place]));
                entry.add(itf(function.values[place]));
                items.add(entry);
            }
            tagged.add("#map", items);
        } else {
            ((Enumerable) value).elements().all().forEach(member -> items.add(itf(member)));
            tagged.add("#set", items);
        }
        return tagged;
    }
}
