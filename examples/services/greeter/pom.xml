<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>demo.services</groupId>
    <artifactId>services</artifactId>
    <version>1.0</version>
  </parent>
  <artifactId>greeter</artifactId>
</project>
