<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.example</groupId>
    <artifactId>fat-jar</artifactId>
    <version>1.0</version>
  </parent>
  <artifactId>greetings</artifactId>
</project>
