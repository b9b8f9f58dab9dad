// Prints the arrows and the nesting that PlantUML finds in each text.

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.stream.Collectors;
import net.sourceforge.plantuml.SourceStringReader;
import net.sourceforge.plantuml.cucadiagram.GroupType;
import net.sourceforge.plantuml.cucadiagram.IEntity;
import net.sourceforge.plantuml.cucadiagram.LeafType;
import net.sourceforge.plantuml.statediagram.StateDiagram;

public class Arrows {
    public static void main(String[] arguments) throws Exception {
        for (var text : new String(System.in.readAllBytes(), StandardCharsets.UTF_8).split("\0")) {
            try {
                System.out.println(rows((StateDiagram) new SourceStringReader(text).getBlocks().get(0).getDiagram()));
            } catch (RuntimeException drawsNoStates) {
                System.out.println("null");
            }
        }
    }

    static ArrayList<String> rows(StateDiagram diagram) {
        var rows = new ArrayList<String>();
        for (var link : diagram.getLinks()) {
            var from = link.isInverted() ? link.getEntity2() : link.getEntity1();
            var to = link.isInverted() ? link.getEntity1() : link.getEntity2();
            if (!link.isHidden() && !link.isInvis() && !is(from, LeafType.NOTE) && !is(to, LeafType.NOTE)) {
                var label = link.getLabel().toString().equals("NULL") ? "" : String.join(" ", link.getLabel());
                rows.add(row(name(from), name(to), label));
            }
        }
        var entities = new ArrayList<IEntity>(diagram.getLeafsvalues());
        entities.addAll(diagram.getGroups(false));
        for (var entity : entities) {
            var holder = entity.getParentContainer();
            if (isRegion(holder)) {
                holder = holder.getParentContainer();
            }
            if (holder != diagram.getRootGroup() && !isRegion(entity) && !is(entity, LeafType.NOTE) && !name(entity).startsWith("[")) {
                rows.add(row(name(entity), name(holder), "inside"));
            }
        }
        return rows;
    }

    static boolean is(IEntity entity, LeafType type) {
        return !entity.isGroup() && entity.getLeafType() == type;
    }

    static boolean isRegion(IEntity entity) {
        return entity instanceof net.sourceforge.plantuml.cucadiagram.IGroup group && group.isGroup()
            && group.getGroupType() == GroupType.CONCURRENT_STATE;
    }

    static String name(IEntity entity) {
        var name = entity.getCodeGetName();
        return name.startsWith("*hist") ? "[H]" : name.startsWith("*") ? "[*]" : name;
    }

    static String row(String... texts) {
        var quoted = new ArrayList<String>();
        for (var text : texts) {
            quoted.add(text.chars().mapToObj(unit -> String.format("\\u%04x", unit)).collect(Collectors.joining("", "\"", "\"")));
        }
        return quoted.toString();
    }
}
